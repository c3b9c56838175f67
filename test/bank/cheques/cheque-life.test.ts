import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { idOf } from '../../../client/index.js';
import { sweep } from '../../../functions/bank/cheques/sweep.js';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';
import { chequeDraft } from '../../support/drafts.js';

const DAY = 86_400;
let bank, alice, shop;
beforeAll(async () => {
  bank = await openBank();
});
beforeEach(async () => {
  [alice, shop] = await Promise.all([bank.person('alice', { pounds: 500 }), bank.person('shop')]);
});

const statusOf = async (id) => (await alice.getCheque({ id })).status;
const heard = async (person) =>
  (await all(person.listEvents()))
    .map(({ type }) => type)
    .filter((type) => type.startsWith('cheque'));

describe('a guaranteed cheque', () => {
  it('is redeemed once for less, and the rest is released', async () => {
    const { bundle } = await alice.pay(alice.cheque(shop, 100));
    expect((await shop.redeem({ bundle, amount: gbp(60) })).amount).toEqual(gbp(60));
    expect(await alice.funds()).toEqual({ balance: 440, held: 0, available: 440 });
    expect(await codeOf(shop.redeem({ bundle, amount: gbp(40) }))).toBe('already_redeemed');
  });

  it('is the same when asked for again, with status 200', async () => {
    const { bundle } = await alice.writeCheque(alice.cheque(shop, 100));
    const ask = (person) =>
      bank.http('POST', '/v1/guarantees', { key: person.apiKey, body: { bundle } });
    const [first, second] = [await ask(alice), await ask(shop)];
    expect([first.status, second.status]).toEqual([201, 200]);
    expect(second.body).toEqual(first.body);
    expect((await ask(await bank.person('eve'))).body.code).toBe('wrong_recipient');
  });

  it('is paid from its hold even if presented bare', async () => {
    const { bundle } = await alice.writeCheque(alice.cheque(shop, 500));
    await alice.guarantee({ bundle });
    await shop.redeem({ bundle });
    expect(await alice.funds()).toEqual({ balance: 0, held: 0, available: 0 });
  });

  it('is paid whatever then happens on the payer side', async () => {
    const { bundle, cheque } = await alice.pay(alice.cheque(shop, 100));
    expect(await codeOf(alice.revoke({ target: cheque }))).toBe('already_guaranteed');
    await alice.revoke({ target: idOf(alice.certificate) });
    await bank.operator.freezeAccount({ id: alice.account });
    await bank.operator.setAccountPolicy({
      id: alice.account,
      rules: [{ actions: ['pay'], require: 'nobody' }],
    });
    await shop.redeem({ bundle });
    expect((await shop.funds()).balance).toBe(100);
  });

  it('can be declined by its payee, which releases the hold', async () => {
    const { bundle, cheque } = await alice.pay(alice.cheque(shop, 100));
    expect((await shop.revoke({ target: cheque })).status).toBe('declined');
    expect(await alice.funds()).toEqual({ balance: 500, held: 0, available: 500 });
    expect(await codeOf(shop.redeem({ bundle }))).toBe('declined');
    expect(await heard(alice)).toEqual(['cheque.guaranteed', 'cheque.declined']);
  });

  it('cannot have its guarantee revoked', async () => {
    const { id } = await alice.pay(alice.cheque(shop, 100));
    expect(await codeOf(alice.revoke({ target: id }))).toBe('bad_link');
  });

  it('lasts 30 days by default, and is held for 180 at most', async () => {
    const daysLeft = ({ expiresAt }) =>
      Math.round((Date.parse(expiresAt) - bank.time()) / 1000 / DAY);
    expect(daysLeft(await alice.pay(alice.cheque(shop, 1)))).toBe(30);
    expect(
      daysLeft(await alice.pay(alice.cheque(shop, 1, { expiresAt: bank.time(365 * DAY) }))),
    ).toBe(180);
    expect(
      await codeOf(alice.pay(alice.cheque(shop, 1, { notBefore: bank.time(181 * DAY) }))),
    ).toBe('not_yet_valid');
  });
});

describe('a post-dated cheque', () => {
  it('is guaranteed now for its signer alone, and redeemed later', async () => {
    const { bundle } = await alice.writeCheque(
      alice.cheque(shop, 100, { notBefore: bank.time(DAY) }),
    );
    expect(await codeOf(shop.guarantee({ bundle }))).toBe('not_yet_valid');
    const guarantee = await alice.guarantee({ bundle });
    expect(await codeOf(shop.redeem({ bundle: guarantee.bundle }))).toBe('not_yet_valid');
    bank.advance(DAY);
    expect(await codeOf(shop.redeem({ bundle: guarantee.bundle }))).toBe('ok');
  });

  it('has only its own start waived, and not that of a grant beneath it', async () => {
    const agent = await bank.person('agent');
    const grant = await alice.grant({
      to: agent.name,
      object: alice.object,
      rights: { actions: ['pay'] },
      notBefore: bank.time(DAY),
    });
    expect(
      await codeOf(
        agent.pay(alice.cheque(shop, 1, { proofs: [grant.id], notBefore: bank.time(DAY) })),
      ),
    ).toBe('not_yet_valid');
  });
});

describe('a plain cheque', () => {
  beforeEach(async () => {
    alice = await bank.person('alice', { pounds: 50, requireGuarantee: false, key: 'ES256' });
  });

  it('bounces, and can be presented again', async () => {
    const bundle = await alice.sign(chequeDraft(alice, shop, 80));
    expect(await codeOf(shop.redeem({ bundle }))).toBe('insufficient_funds');
    expect(await statusOf(idOf(bundle))).toBe('issued');
    await bank.operator.deposit({ id: alice.account, amount: gbp(30) });
    await shop.redeem({ bundle });
    expect((await alice.funds()).balance).toBe(0);
    expect(await heard(alice)).toEqual(['cheque.bounced', 'cheque.redeemed']);
  });

  it('cannot spend funds that are held for another', async () => {
    await alice.pay(alice.cheque(shop, 40));
    expect(
      await codeOf(shop.redeem({ bundle: await alice.sign(chequeDraft(alice, shop, 20)) })),
    ).toBe('insufficient_funds');
  });

  it('can be stopped, even before the bank has seen it', async () => {
    const bundle = await alice.sign(chequeDraft(alice, shop, 10));
    expect((await alice.revoke({ bundle })).status).toBe('stopped');
    expect(await codeOf(shop.redeem({ bundle }))).toBe('stopped');
    expect(await codeOf(shop.guarantee({ bundle }))).toBe('stopped');
  });

  it('cannot be stopped once paid, nor ever by a stranger', async () => {
    const { id, bundle } = await alice.writeCheque(alice.cheque(shop, 10));
    const eve = await bank.person('eve');
    expect(await codeOf(eve.revoke({ bundle }))).toBe('not_authorised');
    expect(await codeOf(eve.revoke({ target: id }))).toBe('not_found');
    await shop.redeem({ cheque: id });
    expect(await codeOf(alice.revoke({ target: id }))).toBe('already_redeemed');
  });

  it('is not paid from a frozen account, or under a revoked key', async () => {
    const { bundle } = await alice.writeCheque(alice.cheque(shop, 10));
    await bank.operator.freezeAccount({ id: alice.account });
    expect(await codeOf(shop.redeem({ bundle }))).toBe('account_frozen');
    await bank.operator.unfreezeAccount({ id: alice.account });
    await alice.revoke({ target: idOf(alice.certificate) });
    expect(await codeOf(shop.redeem({ bundle }))).toBe('revoked');
  });
});

describe('expiry', () => {
  const expiring = async () => {
    const guarantee = await alice.pay(alice.cheque(shop, 100, { expiresAt: bank.time(600) }));
    const moveTo = (seconds) =>
      bank.advance((Date.parse(guarantee.expiresAt) - bank.time()) / 1000 + seconds);
    return { ...guarantee, moveTo };
  };

  it('is exact with the sweeper off, and leaves the hold whole until 30 seconds on', async () => {
    const { bundle, cheque, moveTo } = await expiring();
    moveTo(0);
    expect(await codeOf(shop.redeem({ bundle }))).toBe('expired');
    expect(await statusOf(cheque)).toBe('expired');
    moveTo(29);
    await bank.sweep();
    expect(await alice.funds()).toEqual({ balance: 500, held: 100, available: 400 });
    moveTo(30);
    await Promise.all([bank.sweep(), bank.sweep()]);
    expect(await alice.funds()).toEqual({ balance: 500, held: 0, available: 500 });
    expect(await heard(shop)).toEqual(['cheque.issued', 'cheque.guaranteed', 'cheque.expired']);
  });

  it('pays a redemption in the last second', async () => {
    const { bundle, moveTo } = await expiring();
    moveTo(-1);
    expect(await codeOf(shop.redeem({ bundle }))).toBe('ok');
  });

  it('either pays or releases, when a sweeper with a wild clock races the redemption', async () => {
    const { bundle } = await expiring();
    const [code] = await Promise.all([
      codeOf(shop.redeem({ bundle })),
      sweep({ ...bank.core, clock: () => bank.clock() + 700_000 }),
    ]);
    const paid = { ok: 100, expired: 0 }[code];
    expect(await alice.funds()).toEqual({ balance: 500 - paid, held: 0, available: 500 - paid });
    expect((await shop.funds()).balance).toBe(paid);
  });
});

it('gives a receipt only for a redeemed cheque, and only to its parties', async () => {
  const { bundle, cheque } = await alice.pay(alice.cheque(shop, 100));
  expect(await codeOf(shop.getReceipt({ id: cheque }))).toBe('not_found');
  const { id } = await shop.redeem({ bundle });
  expect(await codeOf((await bank.person('eve')).getReceipt({ id: cheque }))).toBe('not_found');
  bank.advance(60 * DAY);
  const receipt = await shop.getReceipt({ id: cheque });
  const verified = bank.verifier.verify(receipt.bundle, { audience: shop.name, now: bank.time() });
  expect(verified.top.proofs[0].id).toBe(id);
  expect(idOf((await shop.getReceipt({ id: cheque })).bundle)).toBe(idOf(receipt.bundle));
});

it('lists cheques written and received, newest first, page by page', async () => {
  const ids = [];
  for (let pounds = 1; pounds <= 7; pounds++)
    ids.unshift((await alice.writeCheque(alice.cheque(shop, pounds))).id);
  const idsIn = async (list) => (await all(list)).map(({ id }) => id);
  expect(await idsIn(alice.listCheques({ limit: 3 }))).toEqual(ids);
  expect(await idsIn(shop.listCheques({ direction: 'received', limit: 2 }))).toEqual(ids);
  expect(await shop.listCheques()).toEqual({ items: [] });
  expect((await alice.listCheques({ limit: 7 })).nextCursor).toBeUndefined();
});
