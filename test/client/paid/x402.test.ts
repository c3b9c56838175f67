// The stock x402 client and middleware, with our plug-ins. The facilitator is always our own.
import { x402Client } from '@x402/core/client';
import {
  decodePaymentResponseHeader,
  decodePaymentSignatureHeader,
  encodePaymentSignatureHeader,
} from '@x402/core/http';
import { x402ResourceServer } from '@x402/core/server';
import { wrapFetchWithPayment } from '@x402/fetch';
import { paymentMiddleware } from '@x402/hono';
import { Hono } from 'hono';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { clientScheme, facilitator, networkOf, serverScheme } from '../../../client/paid/x402.js';
import { codeOf, openBank } from '../../support/bank.js';
import { API, losingAnswers, statusesOf } from '../../support/paid-api.js';

const REPORT = `${API}/report`;
const network = networkOf('bank.test');
let [bank, shop] = [];
beforeAll(async () => {
  bank = await openBank();
  shop = await bank.person('shop');
});

const customer = (key) => bank.person('alice', { pounds: 10, key });

function x402Api({ toBank = bank.fetch, accepts, ...options } = {}) {
  const client = bank.client({ apiKey: shop.apiKey, fetch: toBank });
  const server = new x402ResourceServer(facilitator(client, options)).register(
    network,
    serverScheme(client),
  );
  const terms = { scheme: 'exact', network, price: '1.00 GBP', payTo: shop.account, ...accepts };
  const api = { served: 0, fetch: async (...request) => app.request(...request) };
  const app = new Hono()
    .use(paymentMiddleware({ 'GET /report': { accepts: terms } }, server))
    .get('/report', (c) => c.text(`served ${++api.served}`));
  return api;
}

function x402Fetch(payer, fetch, options = { account: payer.account }) {
  const client = new x402Client().register(network, clientScheme(payer, options));
  client.setSpendControls({
    allowedAssets: [{ network, asset: 'GBP', maxAmountPerPayment: '200' }],
  });
  return wrapFetchWithPayment(fetch, client);
}

/** The headers of a paid request, unsent. */
async function paymentBy(payer, api) {
  let headers;
  await x402Fetch(payer, (request) => {
    if (!request.headers.has('Payment-Signature')) return api.fetch(request);
    headers = request.headers;
    return new Response();
  })(REPORT);
  return headers;
}

const settlementOf = ({ headers }) => decodePaymentResponseHeader(headers.get('Payment-Response'));
const reasonAt = async (api, headers) =>
  settlementOf(await api.fetch(REPORT, { headers })).errorReason ?? 'paid';

function silenceErrors() {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  return logged;
}

it("names a network by its realm's hash", () => {
  expect(network).toBe('csign:f3e769b0136dda5e8943f06534abe0de');
});

it.each(['hosted', 'ES256'])('sells to a %s key', async (key) => {
  const alice = await customer(key);
  const response = await x402Fetch(alice, x402Api().fetch)(REPORT);
  expect(await response.text()).toBe('served 1');
  const { transaction, ...settlement } = settlementOf(response);
  expect(settlement).toEqual({ success: true, network, payer: alice.name, amount: '100' });
  expect(await alice.getCheque({ id: transaction })).toMatchObject({
    status: 'redeemed',
    reference: 'x402',
  });
  expect(await alice.funds()).toMatchObject({ balance: 9, held: 0 });
});

it('spends from a grant, and no more than its budget', async () => {
  const [owner, agent] = [await customer(), await customer()];
  const rights = { actions: ['pay'], budget: '1.50 GBP' };
  const { id } = await owner.grant({ to: agent.name, object: owner.object, rights });
  const fetch = x402Fetch(agent, x402Api().fetch, { account: owner.account, proofs: [id] });
  expect((await fetch(REPORT)).status).toBe(200);
  await expect(fetch(REPORT)).rejects.toThrow('budget');
});

it('serves twenty simultaneous copies once, over two instances', async () => {
  const instances = [x402Api(), x402Api()];
  const headers = await paymentBy(await customer(), instances[0]);
  const reasons = await Promise.all(
    Array.from({ length: 20 }, (_, at) => reasonAt(instances[at % 2], headers)),
  );
  expect(reasons.toSorted()).toEqual([...Array(19).fill('already_redeemed'), 'paid']);
  expect(instances[0].served + instances[1].served).toBe(1);
});

it('takes only a guaranteed x402 cheque to itself for the exact price, and spoils no other', async () => {
  const [alice, api] = [await customer(), x402Api()];
  const good = decodePaymentSignatureHeader((await paymentBy(alice, api)).get('Payment-Signature'));
  const cheque = (pounds, more) => alice.cheque(shop, pounds, { reference: 'x402', ...more });
  for (const [payload, reason] of [
    [await alice.pay(cheque(0.99)), 'rights_exceeded'],
    [await alice.pay(cheque(1.01)), 'objective_mismatch'],
    [await alice.pay(cheque(1, { reference: 'order 7' })), 'objective_mismatch'],
    [await alice.pay(cheque(1, { to: (await customer()).name })), 'wrong_recipient'],
    [await alice.pay(cheque(1, { expiresAt: bank.time(30) })), 'expired'],
    [await alice.writeCheque(cheque(1)), 'guarantee_required'],
    [{ bundle: 7 }, 'malformed'],
  ]) {
    const header = encodePaymentSignatureHeader({ ...good, payload: { bundle: payload.bundle } });
    expect(await reasonAt(api, { 'Payment-Signature': header })).toBe(reason);
  }
  expect([api.served, new Set(await statusesOf(alice))]).toEqual([
    0,
    new Set(['issued', 'guaranteed']),
  ]);
});

it('serves after one lost answer from the bank, and names the cheque after two', async () => {
  const buy = async (lost) => {
    const told = [];
    const api = x402Api({
      toBank: losingAnswers(bank, lost),
      onUnknownOutcome: ({ cheque }) => told.push(cheque),
    });
    const settlement = settlementOf(await x402Fetch(await customer(), api.fetch)(REPORT));
    expect(settlement.transaction).toBe(told[0]);
    return [api.served, settlement.errorReason];
  };
  expect(await buy(1)).toEqual([1, undefined]);
  expect(await buy(2)).toEqual([0, 'settlement_pending']);
});

it("logs the provider's own mistake, and keeps it from the customer", async () => {
  const logged = silenceErrors();
  const response = await x402Fetch(await customer(), x402Api({ into: 'nobody' }).fetch)(REPORT);
  expect(settlementOf(response)).toMatchObject({
    success: false,
    errorMessage: 'the provider is at fault',
  });
  expect(logged.mock.calls[0][0].message).toContain('nobody');
});

it.each([[{ payTo: 'someone-else' }], [{ price: '$0.05' }]])(
  'makes no offer with %j',
  async (accepts) => {
    silenceErrors();
    expect((await x402Api({ accepts }).fetch(REPORT)).status).toBe(500);
  },
);

it("writes no cheque for another bank's network", async () => {
  const alice = await customer();
  const scheme = clientScheme(alice, { account: alice.account });
  const terms = {
    scheme: 'exact',
    network: networkOf('other.test'),
    asset: 'GBP',
    amount: '5',
    payTo: shop.name,
  };
  expect(await codeOf(scheme.createPaymentPayload(2, terms))).toBe('wrong_recipient');
  expect(await statusesOf(alice)).toEqual([]);
});
