import { getRequestListener } from '@hono/node-server';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, gbp, openBank } from '../../support/bank.js';
import {
  API,
  listenOnLoopback,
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

describe('with a self-held key', () => {
  const counting = (calls) => (url, init) => {
    calls.push(`${init.method} ${new URL(url).pathname}`);
    return bank.fetch(url, init);
  };

  it.each(['hosted', 'EdDSA'])(
    'makes two calls in all, with a provider whose key is %s',
    async (key) => {
      const calls = [];
      const provider = await bank.person('shop', { key });
      const { apiKey, signer, account } = await customer({ key: 'ES256' });
      const alice = { ...bank.client({ apiKey, signer, fetch: counting(calls) }), account };
      const api = paidApi(bank, provider, { toBank: counting(calls) });
      const fetch = payingFetch(alice, api.fetch, { payees: [provider.account] });
      await fetch(REPORT);
      calls.length = 0;
      expect(await outcomeOf(fetch(REPORT))).toBe('200');
      expect(calls).toHaveLength(2);
      expect(calls[1]).toBe('POST /v1/redemptions');
    },
  );

  it('leaves both sides the events and lists that a hosted key does', async () => {
    const recordsAfter = async (key) => {
      const [alice, provider] = [await customer({ key }), await bank.person('shop')];
      await payingFetch(alice, paidApi(bank, provider).fetch)(REPORT);
      bank.advance(30);
      const types = async (person) =>
        (await person.listEvents()).items.map(({ type }) => type).sort();
      const [given] = (await alice.listRequests({ direction: 'given' })).items;
      const [received] = (await provider.listRequests({ direction: 'received' })).items;
      expect(await provider.getRequest({ id: given.id })).toMatchObject(received);
      return [await types(alice), await types(provider)];
    };
    const hosted = await recordsAfter('hosted');
    expect(hosted[1]).toContain('token.issued');
    expect(await recordsAfter('ES256')).toEqual(hosted);
  });

  it('registers a request that must go by its id', async () => {
    const api = paidApi(bank, shop);
    const init = { headers: { 'X-Long': 'x'.repeat(6000) } };
    const paid = await paidRequest(await customer({ key: 'ES256' }), api, REPORT, init);
    expect(paid.headers.get('Countersign-Payment')).toMatch(/^[0-9a-f]{64}$/);
    expect(await outcomeOf(api.fetch(REPORT, paid))).toBe('200');
  });

  it('is paid for even if the request that comes with the redemption is no good', async () => {
    const [alice, provider] = [await customer({ key: 'ES256' }), await bank.person('shop')];
    const { headers } = await paidRequest(alice, paidApi(bank, provider));
    const forAnother = headers.get('Countersign-Payment');
    const pay = () => alice.pay(alice.cheque(provider, 1));
    for (const request of [forAnother, 'nonsense', (await pay()).bundle]) {
      const { bundle } = await pay();
      expect(await codeOf(provider.redeem({ bundle, request }))).toBe('ok');
    }
    expect((await provider.listRequests({ direction: 'received' })).items).toEqual([]);
  });
});

describe('redirects', () => {
  it('are paid for only by a GET that stays at its origin', async () => {
    const [alice, api] = [await customer(), paidApi(bank, shop)];
    const site = await listen((request) =>
      request.url.endsWith('/old') ? Response.redirect(`${site}/new`, 307) : api.fetch(request),
    );
    const other = await listen(() => Response.redirect(`${site}/new`));
    const fetch = payingFetch(alice);
    expect(await codeOf(fetch(other))).toBe('wrong_recipient');
    expect(await codeOf(fetch(`${site}/old`, { method: 'POST', body: 'x' }))).toBe(
      'wrong_recipient',
    );
    expect(await outcomeOf(fetch(`${site}/old`))).toBe('200');
    expect(await statusesOf(alice)).toEqual(['redeemed']);
  });

  it('never carry a payment onwards', async () => {
    const seen = [];
    const other = await listen((request) => Response.json(seen.push(request.url)));
    const api = paidApi(bank, shop, { handler: () => Response.redirect(`${other}/file`) });
    const response = await payingFetch(await customer())(await listen(api.fetch));
    expect([response.status, response.headers.get('Location'), seen]).toEqual([
      302,
      `${other}/file`,
      [],
    ]);
  });
});

describe("within the gateway's limit on headers", () => {
  it('an ordinary payment goes whole, in under 4,000 bytes', async () => {
    const { headers } = await paidRequest(await customer(), paidApi(bank, shop));
    expect(headers.get('Countersign-Payment').split('~')).toHaveLength(5);
    expect(headers.get('Countersign-Payment').length).toBeLessThan(4000);
  });

  it.each([
    [1, 'whole'],
    [7, 'by its id'],
  ])('a cheque beneath %i grants goes %s', async (depth, form) => {
    const owner = await customer();
    let [agent, proofs] = [owner, []];
    for (let link = 0; link < depth; link++) {
      const next = await bank.person('agent');
      const rights = { actions: ['pay'], budget: '5 GBP' };
      proofs = [(await agent.grant({ to: next.name, object: owner.object, rights, proofs })).id];
      agent = next;
    }
    const api = paidApi(bank, shop);
    let presented;
    const site = await listen((request) => {
      presented = request.headers.get('Countersign-Payment');
      return api.fetch(request);
    });
    expect(
      await outcomeOf(payingFetch(agent, undefined, { account: owner.account, proofs })(site)),
    ).toBe('200');
    expect(presented.includes('~') ? 'whole' : 'by its id').toBe(form);
    expect((await owner.funds()).balance).toBe(9);
  });

  it('a cheque of five directors is paid once they consent, and stopped if they do not', async () => {
    const acme = await customer();
    const directors = await Promise.all([1, 2, 3, 4, 5].map(() => bank.person('director')));
    for (const { name } of directors) await acme.assignRole({ to: name, role: 'director' });
    const require = { atLeast: 5, of: [{ role: 'director', by: acme.name }] };
    await bank.operator.setAccountPolicy({
      id: acme.account,
      rules: [{ actions: ['pay'], require }],
    });
    const [first, ...rest] = directors;
    const site = await listen(paidApi(bank, shop).fetch);
    const buy = (collectConsents) =>
      payingFetch(first, undefined, { account: acme.account, collectConsents })(site);
    const ask =
      (some) =>
      async ({ id }) => {
        for (const director of some) await director.consent({ cheque: id });
      };
    expect(await codeOf(buy())).toBe('not_authorised');
    expect(await codeOf(buy(ask(rest.slice(3))))).toBe('not_authorised');
    expect(await outcomeOf(buy(ask(rest)))).toBe('200');
    expect(await statusesOf(first)).toEqual(['redeemed', 'stopped', 'stopped']);
  });
});
