// The client when it cannot believe what it is told, or what it is given.
import { beforeAll, expect, it } from 'vitest';
import { requirePayment } from '../../client/paid/hono.js';
import { codeOf, gbp, openBank } from '../support/bank.js';

let bank, alice, shop;
beforeAll(async () => {
  bank = await openBank();
  [alice, shop] = [
    await bank.person('alice', { pounds: 100, key: 'ES256' }),
    await bank.person('shop'),
  ];
});

/** Alice, with something between her and the bank that can change its answers on one route. */
const behind = (path, change, retries = 0) =>
  bank.client({
    apiKey: alice.apiKey,
    signer: alice.signer,
    retries,
    fetch: async (url, init) => {
      const answer = await bank.fetch(url, init);
      return url.endsWith(path) ? change(answer) : answer;
    },
  });

it('does not revoke a token that the service names in place of the cheque', async () => {
  const { id, bundle } = await alice.grant({
    to: shop.name,
    object: 'o',
    rights: { actions: ['read'] },
  });
  for (const swap of [{ id }, { id, bundle }]) {
    const client = behind('/v1/cheques', async (answer) =>
      Response.json({ ...(await answer.json()), ...swap }),
    );
    expect(await codeOf(client.pay(alice.cheque(shop, 5000)))).toBe('objective_mismatch');
  }
  expect((await alice.getGrant({ id })).status).toBe('active');
});

it.each([[[408]], [[524]], [[503, 403]]])(
  "gives the key to repeat with after a proxy's %j",
  async (statuses) => {
    const left = [...statuses];
    const client = behind(
      '/v1/cheques',
      () => new Response('', { status: left.shift() }),
      statuses.length - 1,
    );
    const { facts } = await client.writeCheque(alice.cheque(shop, 1)).catch((error) => error);
    expect(
      await alice.writeCheque(alice.cheque(shop, 1), { idempotencyKey: facts.idempotencyKey }),
    ).toMatchObject({ replayed: true });
  },
);

it('refuses a misspelt option before it pays', async () => {
  const before = await alice.funds();
  for (const options of [{ idempotency_key: 'k' }, 'k']) {
    expect(await codeOf(alice.pay(alice.cheque(shop, 1), options))).toBe('malformed');
    expect(
      await codeOf(bank.operator.withdraw({ id: alice.account, amount: gbp(1) }, options)),
    ).toBe('malformed');
  }
  expect(await alice.funds()).toEqual(before);
  expect(() =>
    alice.payingFetch({ account: alice.account, ceiling: '1 GBP', payee: 'shop' }),
  ).toThrow('payee is not');
  expect(() =>
    requirePayment({ client: shop, price: '1 GBP', publicURL: 'https://a.test' }),
  ).toThrow('publicURL is not');
  expect(() => bank.client({ apikey: 'k' })).toThrow('apikey is not');
});

it('answers a repeated pay with what became of the first', async () => {
  const refused = [alice.cheque(shop, 5000), { idempotencyKey: 'order 1' }];
  expect(await codeOf(alice.pay(...refused))).toBe('insufficient_funds');
  await expect(alice.pay(...refused)).rejects.toThrow('use a new key');

  const order = [alice.cheque(shop, 2), { idempotencyKey: 'order 2' }];
  const guarantee = await shop.guarantee({ cheque: (await alice.writeCheque(...order)).id });
  await shop.redeem({ bundle: guarantee.bundle });
  expect(await alice.pay(...order)).toEqual({ ...guarantee, replayed: true });
});
