import { getRequestListener } from '@hono/node-server';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, openBank } from '../../support/bank.js';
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

const listen = (handle) =>
  listenOnLoopback(
    getRequestListener((request) => handle(request), { overrideGlobalObjects: false }),
  );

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
