import { beforeAll, expect, it } from 'vitest';
import { bindingOf } from '../../../client/paid/paid-request.js';
import { sha256 } from '../../../shared/saproxy/token.js';
import { openBank } from '../../support/bank.js';
import {
  API,
  outcomeOf,
  paidApi,
  paidRequest,
  payingFetch,
  statusesOf,
} from '../../support/paid-api.js';

const REPORT = `${API}/report`;
let [bank, shop] = [];
beforeAll(async () => {
  bank = await openBank();
  shop = await bank.person('shop');
});

const customer = () => bank.person('alice', { pounds: 10, key: 'ES256' });
const rising = () => {
  let pounds = 0;
  return () => `${++pounds} GBP`;
};

it.each([
  ['the price has risen', 'hosted', () => ({ price: rising() }), '422 rights_exceeded'],
  ['the price has risen', 'ES256', () => ({ price: rising() }), '422 rights_exceeded'],
  [
    'too little time is left',
    'hosted',
    () => ({ clock: () => bank.clock() + 250_000 }),
    '422 expired',
  ],
  ['the provider has no such account', 'hosted', () => ({ into: 'nobody' }), '500'],
])('ends the hold at once when %s (%s provider)', async (_, key, options, outcome) => {
  const alice = await customer();
  const api = paidApi(bank, await bank.person('shop', { key }), options());
  expect(await outcomeOf(payingFetch(alice, api.fetch)(REPORT))).toBe(outcome);
  expect([await statusesOf(alice), (await alice.funds()).held]).toEqual([['declined'], 0]);
});

it('declines a cheque below a fixed price unasked, if its customer cannot withdraw it', async () => {
  const alice = await customer();
  const terms = alice.cheque(shop, 1, { reference: `GET ${REPORT}` });
  const { bundle: payment } = await alice.pay(terms);
  const binding = bindingOf('GET', REPORT, new Uint8Array());
  const request = await alice.sign({ kind: 'request', to: shop.name, ...binding, payment });
  const paid = { headers: { 'Countersign-Payment': request } };
  expect(await outcomeOf(paidApi(bank, shop, { price: '2 GBP' }).fetch(REPORT, paid))).toBe(
    '422 rights_exceeded',
  );
  expect(await statusesOf(alice)).toEqual(['declined']);
});

it('lets nobody who has only seen a payment have it declined', async () => {
  const api = paidApi(bank, shop, { price: (c) => c.req.header('X-Tier') ?? '1 GBP' });
  const dearer = paidApi(bank, shop, { price: '2 GBP' });
  const late = paidApi(bank, shop, { clock: () => bank.clock() + 250_000 });
  const paid = await paidRequest(await customer(), api, REPORT, { method: 'POST', body: 'one' });
  const seen = paid.headers.get('Countersign-Payment');
  const { details } = JSON.parse(Buffer.from(seen.split('.')[1], 'base64url'));
  const withHeaders = (headers) => ({ ...paid, headers });
  const replays = [
    dearer.fetch(`${REPORT}?all`, paid),
    dearer.fetch(`${API}/other`, paid),
    dearer.fetch(REPORT, { ...paid, body: 'two' }),
    dearer.fetch(REPORT, { ...paid, method: 'PUT' }),
    late.fetch(REPORT, paid),
    // Express would give this spelling to another route.
    dearer.fetch(`${API}/%72eport`, paid),
    api.fetch(REPORT, withHeaders({ 'Countersign-Payment': seen, 'X-Tier': '2 GBP' })),
    api.fetch(REPORT, withHeaders({ 'Countersign-Withdraw': `${details.withdraw} ${seen}` })),
  ];
  expect(await Promise.all(replays.map(outcomeOf))).toEqual([
    ...Array(4).fill('422 objective_mismatch'),
    '422 expired',
    ...Array(2).fill('422 rights_exceeded'),
    '403 not_authorised',
  ]);
  expect(await outcomeOf(api.fetch(REPORT, paid))).toBe('200');
});

it('lets no payer get out of a cheque that it gave for something else', async () => {
  const alice = await customer();
  const { bundle: payment } = await alice.pay(alice.cheque(shop, 1, { reference: 'order 7' }));
  const binding = bindingOf('GET', REPORT, new Uint8Array());
  binding.details.withdraw = sha256('secret');
  const request = await alice.sign({ kind: 'request', to: shop.name, ...binding, payment });
  const api = paidApi(bank, shop, { price: '2 GBP' });
  for (const headers of [
    { 'Countersign-Payment': request },
    { 'Countersign-Withdraw': `secret ${request}` },
  ])
    expect(await outcomeOf(api.fetch(REPORT, { headers }))).toBe('422 objective_mismatch');
  expect(await statusesOf(alice)).toEqual(['guaranteed']);
});

it.each([200, 303])('sends nothing again after a %i that was not charged for', async (status) => {
  let calls = 0;
  const api = paidApi(bank, shop, {
    // As when a free quota renews between the offer and the payment.
    before: async (c, next) => (++calls === 1 ? next() : c.body('done', status)),
  });
  const response = await payingFetch(await customer(), api.fetch)(REPORT, { method: 'POST' });
  expect([response.status, calls]).toEqual([status, 2]);
});
