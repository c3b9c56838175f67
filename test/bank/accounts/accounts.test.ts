import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';

let bank, operator, alice, shop;
beforeAll(async () => {
  bank = await openBank();
  operator = bank.operator;
});
beforeEach(async () => {
  [alice, shop] = await Promise.all([bank.person('alice', { pounds: 500 }), bank.person('shop')]);
});

const open = (person, suffix, currency = 'GBP') =>
  operator.openAccount({ id: `${person.account}.${suffix}`, holder: person.name, currency });

it('takes credits but no debits while frozen', async () => {
  const { bundle } = await alice.pay(alice.cheque(shop, 100));
  await operator.freezeAccount({ id: shop.account });
  await shop.redeem({ bundle });
  await operator.deposit({ id: shop.account, amount: gbp(1) });
  expect(await codeOf(operator.withdraw({ id: shop.account, amount: gbp(1) }))).toBe(
    'account_frozen',
  );
  expect(await codeOf(shop.pay(shop.cheque(alice, 1)))).toBe('account_frozen');
  await operator.unfreezeAccount({ id: shop.account });
  await operator.withdraw({ id: shop.account, amount: gbp(101) });
  expect((await shop.funds()).balance).toBe(0);
});

it('closes only when empty, for ever, and never gives the id out again', async () => {
  const id = alice.account;
  const { cheque } = await alice.pay(alice.cheque(shop, 500));
  expect(await codeOf(operator.closeAccount({ id }))).toBe('account_not_empty');
  await shop.redeem({ cheque });
  expect((await operator.closeAccount({ id })).status).toBe('closed');
  expect(await codeOf(operator.deposit({ id, amount: gbp(1) }))).toBe('account_closed');
  expect(await codeOf(operator.unfreezeAccount({ id }))).toBe('account_closed');
  expect(await codeOf(operator.openAccount({ id, holder: shop.name, currency: 'GBP' }))).toBe(
    'already_exists',
  );
  expect(
    await codeOf(
      alice.redeem({ bundle: (await shop.pay(shop.cheque(alice, 1))).bundle, into: id }),
    ),
  ).toBe('account_closed');
});

it('keeps currencies apart', async () => {
  expect(await codeOf(operator.deposit({ id: alice.account, amount: '5 USD' }))).toBe(
    'currency_mismatch',
  );
  expect(await codeOf(alice.pay({ ...alice.cheque(shop, 1), amount: '5 USD' }))).toBe(
    'currency_mismatch',
  );
  const { bundle } = await alice.pay(alice.cheque(shop, 5));
  expect(await codeOf(shop.redeem({ bundle, amount: '5 USD' }))).toBe('currency_mismatch');
});

it('is exact at 18 digits', async () => {
  const { id } = await open(alice, 'yen', 'JPY');
  await open(shop, 'yen', 'JPY');
  await operator.deposit({ id, amount: '999999999999999999 JPY' });
  expect(await codeOf(operator.deposit({ id, amount: '1 JPY' }))).toBe('too_large');
  await shop.redeem({
    bundle: (await alice.pay({ account: id, to: shop.name, amount: '999999999999999998 JPY' }))
      .bundle,
  });
  expect((await alice.getAccount({ id })).balance.minor).toBe('1');
  expect((await shop.getAccount({ id: `${shop.account}.yen` })).available.minor).toBe(
    '999999999999999998',
  );
});

it("lists the caller's own accounts", async () => {
  const { id } = await open(alice, 'euro', 'EUR');
  expect(await all(alice.listAccounts({ limit: 1 }))).toMatchObject([
    { id, currency: 'EUR' },
    { id: alice.account, balance: gbp(500) },
  ]);
});

describe('the account that a cheque is paid into', () => {
  it('must be named if the payee has several in that currency', async () => {
    const { id } = await open(shop, 'second');
    const { bundle } = await alice.pay(alice.cheque(shop, 5));
    await expect(shop.redeem({ bundle })).rejects.toMatchObject({
      code: 'malformed',
      facts: { field: 'into' },
    });
    expect((await shop.redeem({ bundle, into: id })).into).toBe(id);
    expect((await shop.getAccount({ id })).balance).toEqual(gbp(5));
  });

  it("must be the payee's own, in that currency", async () => {
    const { id } = await open(shop, 'euro', 'EUR');
    const { bundle } = await alice.pay(alice.cheque(shop, 5));
    expect(await codeOf(shop.redeem({ bundle, into: id }))).toBe('currency_mismatch');
    expect(await codeOf(shop.redeem({ bundle, into: (await bank.person('eve')).account }))).toBe(
      'not_found',
    );
    expect((await shop.redeem({ bundle })).into).toBe(shop.account);
  });

  it('is never the one drawn on', async () => {
    const { bundle } = await alice.pay(alice.cheque(alice, 5));
    expect(await codeOf(alice.redeem({ bundle, into: alice.account }))).toBe('malformed');
    const { id } = await open(alice, 'savings');
    expect((await alice.redeem({ bundle })).into).toBe(id);
  });
});
