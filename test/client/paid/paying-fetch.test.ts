import { getRequestListener } from '@hono/node-server';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, gbp, openBank } from '../../support/bank.js';
import {
  API,
  listenOnLoopback,
  outcomeOf,
  paidApi,
  payingFetch,
  statusesOf,
} from '../../support/paid-api.js';

const REPORT = `${API}/report`;
let [bank, shop] = [];
beforeAll(async () => {
  bank = await openBank();
  shop = await bank.person('shop');
});

const customer = (options) => bank.person('alice', { pounds: 10, ...options });
const isPaid = (init) => init.headers.has('Countersign-Payment');

const listen = (handle) =>
  listenOnLoopback(
    getRequestListener((request) => handle(request), { overrideGlobalObjects: false }),
  );

describe('writes no cheque', () => {
  let alice;
  beforeAll(async () => {
    alice = await customer();
  });
  const offering = (offer) => () =>
    new Response('', { status: 402, headers: { 'Countersign-Offer': offer } });

  it.each([
    [
      'above the ceiling',
      () => paidApi(bank, shop, { price: '2.01 GBP' }).fetch,
      {},
      'rights_exceeded',
    ],
    [
      'in another currency',
      () => paidApi(bank, shop, { price: '1 JPY' }).fetch,
      {},
      'currency_mismatch',
    ],
    [
      'to a payee that is not listed',
      () => paidApi(bank, shop).fetch,
      { payees: ['other'] },
      'wrong_recipient',
    ],
    [
      'for another URL',
      () => paidApi(bank, shop, { publicUrl: 'https://other.example' }).fetch,
      {},
      'objective_mismatch',
    ],
    ['that is not JSON', () => offering('cheap'), {}, 'malformed'],
    [
      'of less than nothing',
      () => offering(JSON.stringify({ payee: shop.name, amount: gbp(-1), object: '' })),
      {},
      'malformed',
    ],
  ])('for an offer %s', async (_, server, options, code) => {
    expect(await codeOf(payingFetch(alice, server(), options)(REPORT))).toBe(code);
    expect(await statusesOf(alice)).toEqual([]);
  });

  it.each([200, 402, 503])('for a %i with no offer, which it hands back', async (status) => {
    const response = await payingFetch(alice, () => new Response('as it was', { status }))(REPORT);
    expect([response.status, await response.text()]).toEqual([status, 'as it was']);
    expect(await statusesOf(alice)).toEqual([]);
  });

  it('without a ceiling', () => {
    expect(() => alice.payingFetch({ account: alice.account })).toThrow('ceiling needs');
  });
});

it('pays up to the ceiling exactly, for a Request with a very long URL', async () => {
  const [alice, api] = [await customer(), paidApi(bank, shop, { price: '2 GBP' })];
  const request = new Request(`${API}/${'é'.repeat(300)}`, { method: 'PUT', body: 'this' });
  expect(await (await payingFetch(alice, api.fetch)(request)).text()).toBe('served this');
  expect(await alice.funds()).toEqual({ balance: 8, held: 0, available: 8 });
});

it('pays over plain http only to a listed payee', async () => {
  const [alice, api] = [await customer(), paidApi(bank, shop)];
  const url = 'http://api.example/report';
  await expect(payingFetch(alice, api.fetch)(url)).rejects.toThrow('use https, or name the payees');
  const payees = [shop.account.toUpperCase()];
  expect(await outcomeOf(payingFetch(alice, api.fetch, { payees })(url))).toBe('200');
});

it('pays a provider behind a proxy that changes the scheme, host and path', async () => {
  const api = paidApi(bank, shop, { publicUrl: `${API}/v2/` });
  const proxy = (url, init) => api.fetch(url.replace(`${API}/v2`, 'http://localhost:3000'), init);
  expect(await outcomeOf(payingFetch(await customer(), proxy)(`${API}/v2/report?a=b c`))).toBe(
    '200',
  );
});

describe('its retries', () => {
  it('send the same cheque after a dropped connection and an overloaded gateway', async () => {
    const [alice, api] = [await customer(), paidApi(bank, shop)];
    const faults = [
      () => Promise.reject(new TypeError('fetch failed')),
      () => new Response('', { status: 503 }),
    ];
    const flaky = (url, init) => ((isPaid(init) && faults.shift()) || api.fetch)(url, init);
    expect(await outcomeOf(payingFetch(alice, flaky, { retries: 2 })(REPORT))).toBe('200');
    expect(await statusesOf(alice)).toEqual(['redeemed']);
  });

  it('do not pay again when the response was lost', async () => {
    const [alice, api] = [await customer(), paidApi(bank, shop)];
    const losing = async (url, init) => {
      const response = await api.fetch(url, init);
      return response.ok ? Promise.reject(new TypeError('fetch failed')) : response;
    };
    expect(await outcomeOf(payingFetch(alice, losing, { retries: 2 })(REPORT))).toBe(
      '409 already_redeemed',
    );
    expect(await statusesOf(alice)).toEqual(['redeemed']);
  });

  it("leave alone a handler's failure, which was paid for", async () => {
    const api = paidApi(bank, shop, { handler: () => Promise.reject(new Error('broken')) });
    const response = await payingFetch(await customer(), api.fetch, { retries: 2 })(REPORT);
    expect([response.status, response.headers.get('Countersign-Redeemed')]).toEqual([
      500,
      api.served[0].cheque,
    ]);
  });

  it('do not pay a second 402', async () => {
    const [alice, api] = [await customer(), paidApi(bank, shop)];
    expect(
      await outcomeOf(payingFetch(alice, (url) => api.fetch(url), { retries: 2 })(REPORT)),
    ).toBe('402 payment_required');
    expect(await statusesOf(alice)).toEqual(['guaranteed']);
  });

  it('end by naming the cheque, whose hold is released within six minutes', async () => {
    const [alice, api] = [await customer(), paidApi(bank, shop)];
    const gone = (url, init) =>
      isPaid(init) ? Promise.reject(new TypeError('fetch failed')) : api.fetch(url, init);
    const { code, facts } = await payingFetch(alice, gone)(REPORT).catch((error) => error);
    expect([code, (await alice.getCheque({ id: facts.token })).status]).toEqual([
      'unavailable',
      'guaranteed',
    ]);
    bank.advance(360);
    await bank.sweep();
    expect(await alice.funds()).toEqual({ balance: 10, held: 0, available: 10 });
  });
});

describe('names the cheque', () => {
  /** Pays, and then never answers. */
  const hanging = (api, onPaid) => async (url, init) => {
    const response = await api.fetch(url, init);
    if (!isPaid(init)) return response;
    const aborted = new Promise((_, reject) =>
      init.signal.addEventListener('abort', () => reject(init.signal.reason)),
    );
    onPaid();
    return aborted;
  };

  it.each([
    ['a time-out', () => new DOMException('too slow', 'TimeoutError')],
    ['any other reason', () => new RangeError('too slow')],
  ])("on the caller's own error for %s, in each call that shares the signal", async (_, make) => {
    const [alice, api] = [await customer(), paidApi(bank, shop)];
    const [controller, reason] = [new AbortController(), make()];
    let paid = 0;
    const fetch = payingFetch(
      alice,
      hanging(api, () => ++paid === 2 && controller.abort(reason)),
    );
    const errors = await Promise.all(
      [1, 2].map(() => fetch(REPORT, { signal: controller.signal }).catch((error) => error)),
    );
    expect(errors).toContain(reason);
    for (const error of errors) {
      expect(error).toBeInstanceOf(reason.constructor);
      expect([error.name, error.message]).toEqual([reason.name, 'too slow']);
    }
    expect(errors.map(({ facts }) => facts.token).sort()).toEqual(
      api.served.map(({ cheque }) => cheque).sort(),
    );
  });

  it("on a gateway's own error", async () => {
    const [alice, api] = [await customer(), paidApi(bank, shop)];
    const site = await listen(async (request) => {
      const response = await api.fetch(request);
      return response.ok ? new Response('too slow', { status: 504 }) : response;
    });
    const response = await payingFetch(alice)(site);
    expect([response.status, response.url, await response.text()]).toEqual([
      504,
      `${site}/`,
      'too slow',
    ]);
    expect(response.headers.get('Countersign-Cheque')).toBe(api.served[0].cheque);
  });
});
