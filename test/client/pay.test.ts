import { beforeAll, expect, it } from 'vitest';
import { createClient, createOperator } from '../../client/index.js';
import { all, codeOf, gbp, openBank } from '../support/bank.js';

let bank;
let shop;
beforeAll(async () => {
  bank = await openBank();
  shop = await bank.person('shop');
});

/** A customer whose calls to `path` go through `between`, which is given the way to the bank. */
async function customer(pounds, path, between) {
  const person = await bank.person('alice', { pounds });
  const fetch = (url, init) =>
    url.endsWith(path) ? between(() => bank.fetch(url, init)) : bank.fetch(url, init);
  const client = createClient({ url: bank.url, fetch, apiKey: person.apiKey, retries: 0 });
  const fields = { account: person.account, to: shop.name, amount: '10 GBP' };
  const only = async () => {
    const cheques = await all(person.listCheques());
    expect(cheques).toHaveLength(1);
    return cheques[0];
  };
  return { ...person, fields, only, payThrough: (options) => client.pay(fields, options) };
}

const lose = async (send) => {
  await send();
  throw new TypeError('fetch failed');
};

it('stops a cheque that the bank will not guarantee, so that it cannot be cashed later', async () => {
  const alice = await customer(5, '/nowhere');
  expect(await codeOf(alice.pay(alice.fields))).toBe('insufficient_funds');
  await bank.operator.deposit({ id: alice.account, amount: gbp(100) });
  expect(await codeOf(shop.guarantee({ cheque: (await alice.only()).id }))).toBe('stopped');
});

it('says so when that cheque could not be stopped', async () => {
  const alice = await customer(5, '/revocations', () => new Response('', { status: 403 }));
  const refusal = await alice.payThrough().catch((error) => error);
  const { id, status } = await alice.only();
  expect(status).toBe('issued');
  expect(refusal).toMatchObject({ code: 'insufficient_funds', facts: { token: id } });
  expect(refusal.message).toContain('could not be stopped');
});

it.each(['guaranteed', 'redeemed'])(
  'does not report a lack of funds when the payee got it %s first',
  async (status) => {
    const alice = await customer(5, '/revocations', async (send) => {
      await bank.operator.deposit({ id: alice.account, amount: gbp(100) });
      const { bundle } = await shop.guarantee({ cheque: (await alice.only()).id });
      if (status === 'redeemed') await shop.redeem({ bundle });
      return send();
    });
    expect(await codeOf(alice.payThrough())).toBe('ok');
    expect((await alice.only()).status).toBe(status);
  },
);

it.each(['/cheques', '/guarantees'])(
  'holds the funds once when the answer from %s is lost',
  async (path) => {
    const alice = await customer(100, path, lose);
    const { code, facts } = await alice.payThrough().catch((error) => error);
    expect(code).toBe('unavailable');
    const { cheque } = await alice.pay(alice.fields, { idempotencyKey: facts.idempotencyKey });
    expect((await alice.only()).id).toBe(cheque);
    expect(await alice.funds()).toMatchObject({ held: 10 });
  },
);

it('leaves a joint cheque waiting, and finishes when repeated after the consent', async () => {
  const [alice, bob] = [await customer(100, '/nowhere'), await bank.person('bob')];
  const rules = [{ actions: ['pay'], require: { all: [alice.name, bob.name] } }];
  await bank.operator.setAccountPolicy({ id: alice.account, rules });
  const options = { idempotencyKey: 'invoice 7' };
  const { code, facts } = await alice.pay(alice.fields, options).catch((error) => error);
  expect(code).toBe('not_authorised');
  expect(JSON.stringify(facts.missing)).toContain(bob.name);
  await bob.consent({ cheque: facts.token });
  expect((await alice.pay(alice.fields, options)).cheque).toBe(facts.token);
});

it("gives a working API key when an enrolment's first answer is lost", async () => {
  let calls = 0;
  const fetch = (url, init) =>
    calls++ === 0 ? lose(() => bank.fetch(url, init)) : bank.fetch(url, init);
  const { url, operatorKey } = bank;
  const { apiKey } = await createOperator({ url, fetch, operatorKey }).enrol({ name: 'unlucky' });
  expect((await createClient({ url, fetch, apiKey }).me()).name).toBe('unlucky@bank.test');
});

it('leaves the API key alone when the caller itself repeats an enrolment', async () => {
  const enrol = () => bank.operator.enrol({ name: 'careful' }, { idempotencyKey: 'careful' });
  const { apiKey } = await enrol();
  expect(await enrol()).not.toHaveProperty('apiKey');
  expect(await codeOf(createClient({ url: bank.url, fetch: bank.fetch, apiKey }).me())).toBe('ok');
});

it('fetches a statement between two dates', async () => {
  const from = bank.time(-1);
  const alice = await bank.person('alice', { pounds: 12.34 });
  const parts = await all(
    alice.getStatement({ id: alice.account.toUpperCase(), from, to: bank.time(1) }),
  );
  expect(parts).toEqual([
    { text: expect.stringContaining('12.34'), provisional: true, isLast: true },
  ]);
});

it.each([
  ['hosted', '/v1/guarantees'],
  ['ES256', '/v1/guaranteed-cheques'],
  ['ES256', '/v1/cheques'],
])('names the cheque when a %s payer aborts during %s', async (key, path) => {
  // With no funds the one call is refused, and the usual two follow.
  const alice = await bank.person('alice', { key, pounds: path === '/v1/cheques' ? 0 : 10 });
  const leaving = new AbortController();
  const fetch = async (url, init) => {
    const response = await bank.fetch(url, init);
    if (url.endsWith(path)) leaving.abort();
    return response;
  };
  const error = await bank
    .client({ apiKey: alice.apiKey, signer: alice.signer, fetch })
    .pay(alice.cheque(shop, 1), { signal: leaving.signal })
    .catch((thrown) => thrown);
  expect(error).toBe(leaving.signal.reason);
  expect(await all(alice.listCheques())).toMatchObject([{ id: error.facts?.token }]);
});
