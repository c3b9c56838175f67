import { beforeAll, beforeEach, expect, it } from 'vitest';
import { Setback } from '../../../functions/store/engine.js';
import { keys } from '../../../functions/store/layout.js';
import { all, gbp, openBank } from '../../support/bank.js';
import { times } from '../../support/crowd.js';
import { redemptionDraft } from '../../support/drafts.js';
import { twin } from '../../support/forgery.js';

let bank, alice, shop;
/** Set by a test to stand in for the database during one commit. */
let interfere;
beforeAll(async () => {
  const wrap = (engine) => ({
    ...engine,
    commit(changes, token) {
      const once = interfere;
      interfere = undefined;
      const committed = engine.commit(changes, token);
      return once ? once(committed) : committed;
    },
  });
  bank = await openBank({ wrap });
});
beforeEach(async () => {
  [alice, shop] = await Promise.all([bank.person('alice', { pounds: 500 }), bank.person('shop')]);
});

const post = (key, path, body, idempotencyKey?) =>
  bank.http('POST', path, {
    key,
    body,
    headers: idempotencyKey && { 'Idempotency-Key': idempotencyKey },
  });
const replayed = ({ headers }) => headers.get('Idempotent-Replayed');
const deposit = (pounds, key?) =>
  post(
    bank.operatorKey,
    `/v1/admin/accounts/${alice.account}/deposits`,
    { amount: gbp(pounds) },
    key,
  );

it('repeats the first success whole, even after the tokens have expired', async () => {
  const fields = alice.cheque(shop, 100);
  const cheque = await post(alice.apiKey, '/v1/cheques', fields, 'write');
  const guarantee = await post(
    alice.apiKey,
    '/v1/guarantees',
    { bundle: cheque.body.bundle },
    'hold',
  );
  const redemption = await post(
    shop.apiKey,
    '/v1/redemptions',
    { bundle: guarantee.body.bundle },
    'redeem',
  );
  bank.advance(31 * 86_400);
  for (const [first, again] of [
    [cheque, await post(alice.apiKey, '/v1/cheques', fields, 'write')],
    [guarantee, await post(alice.apiKey, '/v1/guarantees', { bundle: cheque.body.bundle }, 'hold')],
    [
      redemption,
      await post(shop.apiKey, '/v1/redemptions', { bundle: guarantee.body.bundle }, 'redeem'),
    ],
  ]) {
    expect([first.status, replayed(first), again.status, replayed(again)]).toEqual([
      201,
      null,
      201,
      'true',
    ]);
    expect(again.body).toEqual(first.body);
  }
  expect((await alice.funds()).balance).toBe(400);
});

it('replays the same signed request or its twin, and refuses any other as already redeemed', async () => {
  const payee = await bank.person('payee', { key: 'ES256' });
  const guarantee = await alice.pay(alice.cheque(payee, 100));
  const signed = () => payee.sign(redemptionDraft(bank, alice, guarantee.bundle));
  const redeem = (bundle) => post(payee.apiKey, '/v1/redemptions', { bundle });
  const bundle = await signed();
  const answers = await times(8, (index) => redeem(index % 2 ? bundle : twin(bundle)));
  expect(answers.map(({ status }) => status)).toEqual(Array(8).fill(201));
  expect(answers.filter((answer) => !replayed(answer))).toHaveLength(1);
  bank.advance(31 * 86_400);
  expect(replayed(await redeem(bundle))).toBe('true');
  expect((await redeem(await signed())).body.code).toBe('already_redeemed');
});

it('refuses a key used for another request, and keeps each principal its own keys', async () => {
  await post(alice.apiKey, '/v1/cheques', alice.cheque(shop, 1), 'k');
  expect((await post(alice.apiKey, '/v1/cheques', alice.cheque(shop, 2), 'k')).body.code).toBe(
    'idempotency_conflict',
  );
  expect(replayed(await post(shop.apiKey, '/v1/cheques', shop.cheque(alice, 1), 'k'))).toBe(null);
  const stolen = await post(
    `cs_${alice.account}_${'0'.repeat(64)}`,
    '/v1/cheques',
    alice.cheque(shop, 1),
    'k',
  );
  expect(stolen.status).toBe(401);
});

it('does not remember a refusal', async () => {
  const { bundle } = await alice.writeCheque(alice.cheque(shop, 600));
  expect((await post(alice.apiKey, '/v1/guarantees', { bundle }, 'k')).body.code).toBe(
    'insufficient_funds',
  );
  await deposit(100, 'top-up');
  expect((await post(alice.apiKey, '/v1/guarantees', { bundle }, 'k')).status).toBe(201);
});

it('demands a key for a deposit, takes it once however many race, and keeps it for ever', async () => {
  expect((await deposit(10)).body).toMatchObject({ code: 'malformed', field: 'Idempotency-Key' });
  const answers = await times(10, () => deposit(10, 'wire 1'));
  expect(new Set(answers.map(({ body }) => body.id)).size).toBe(1);
  expect((await alice.funds()).balance).toBe(510);
  const item = await bank.engine.readSettled(keys.replay('@operators', 'wire 1'));
  expect(item).toHaveProperty('fingerprint');
  expect(item).not.toHaveProperty('ttl');
});

it('keeps no secret for replay', async () => {
  const enrol = () => post(bank.operatorKey, '/v1/admin/principals', { name: 'carol' }, 'carol');
  const { apiKey, ...rest } = (await enrol()).body;
  expect(apiKey).toMatch(/^cs_carol_[0-9a-f]{64}$/);
  expect((await enrol()).body).toEqual(rest);
});

const timeout = new Setback('unknown');
const cancelled = new Setback('stale');

it.each([
  ['its reply is lost', timeout, 'lost'],
  ['its reply is lost, with no key', timeout, undefined],
  ['a retry fails its own condition', cancelled, 'own'],
  ['a retry fails its own condition, with no key', cancelled, undefined],
])('tells the payee of a redemption that committed, though %s', async (_, error, key) => {
  const { bundle } = await alice.pay(alice.cheque(shop, 100));
  interfere = (committed) => committed.then(() => Promise.reject(error));
  expect((await post(shop.apiKey, '/v1/redemptions', { bundle }, key)).status).toBe(201);
  expect(interfere).toBeUndefined();
  expect(await all(shop.listEntries({ id: shop.account }))).toHaveLength(1);
  expect((await shop.funds()).balance).toBe(100);
});
