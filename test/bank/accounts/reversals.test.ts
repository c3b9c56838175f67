import { beforeEach, expect, it } from 'vitest';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';
import { times } from '../../support/crowd.js';

let bank, operator, alice, id;
beforeEach(async () => {
  bank = await openBank();
  operator = bank.operator;
  alice = await bank.person('alice', { pounds: 100 });
  id = alice.account;
});

const deposit = async (pounds) => (await operator.deposit({ id, amount: gbp(pounds) })).id;
const totals = async () => {
  const [{ deposited, withdrawn, owed }] = (await operator.getTotals()).items;
  return [deposited, withdrawn, owed].map(({ minor }) => minor / 100);
};

it('undoes a deposit by a withdrawal that lowers what was deposited, and tells the holder', async () => {
  const entry = await deposit(50);
  const reversal = await operator.reverse({ id, entry, reference: 'wrong account' });
  expect(reversal).toMatchObject({
    type: 'withdrawal',
    direction: 'debit',
    amount: gbp(50),
    reverses: entry,
  });
  expect(await totals()).toEqual([100, 0, 100]);
  expect((await alice.funds()).balance).toBe(100);
  expect((await alice.listEntries({ id })).items[0]).toEqual(reversal);
  expect((await all(alice.listEvents())).at(-1)).toMatchObject({
    type: 'account.withdrawn',
    data: { reverses: entry, amount: gbp(50) },
  });
  const [[csv], [camt]] = [
    await all(alice.getStatement({ id })),
    await all(alice.getStatement({ id, format: 'camt.053' })),
  ];
  expect(csv.text).toContain(
    `,withdrawal,${reversal.id},,Reversal of ${entry}: wrong account,50.00,,100.00,`,
  );
  expect(camt.text.match(/DBIT<\/CdtDbtInd><RvslInd>true<\/RvslInd><Sts>/g)).toHaveLength(1);
  expect(camt.text).toContain(`reversing ${entry}`);
});

it('undoes a withdrawal by a deposit that lowers what was withdrawn', async () => {
  const { id: entry } = await operator.withdraw({ id, amount: gbp(30) });
  expect(await totals()).toEqual([100, 30, 70]);
  expect(await operator.reverse({ id, entry })).toMatchObject({ type: 'deposit', reverses: entry });
  expect(await totals()).toEqual([100, 0, 100]);
});

it('happens once among 20 at a time, and a repeat with its key gets the same answer', async () => {
  const entry = await deposit(1);
  const reverse = (index) => operator.reverse({ id, entry }, { idempotencyKey: `undo ${index}` });
  const codes = await Promise.all(Array.from({ length: 20 }, (_, index) => codeOf(reverse(index))));
  expect(codes.toSorted()).toEqual([...Array(19).fill('already_exists'), 'ok']);
  expect(await reverse(codes.indexOf('ok'))).toMatchObject({ reverses: entry, replayed: true });
  expect(await totals()).toEqual([100, 0, 100]);
});

it('takes no funds that are held, and works on a frozen account, which stays frozen', async () => {
  const shop = await bank.person('shop');
  const entry = await deposit(50);
  const { cheque } = await alice.pay(alice.cheque(shop, 100.01));
  expect(await codeOf(operator.reverse({ id, entry }))).toBe('insufficient_funds');
  await shop.revoke({ target: cheque });
  await operator.freezeAccount({ id });
  await operator.reverse({ id, entry });
  expect(await operator.getAnyAccount({ id })).toMatchObject({
    status: 'frozen',
    balance: gbp(100),
  });
});

it("refuses a cheque, another account's entry, a reversal, a closed account and no key", async () => {
  const shop = await bank.person('shop');
  const { cheque } = await shop.redeem({ bundle: (await alice.pay(alice.cheque(shop, 1))).bundle });
  const entry = await deposit(5);
  const reverse = (id, entry) => codeOf(operator.reverse({ id, entry }));
  expect([await reverse(id, cheque), await reverse(shop.account, entry)]).toEqual([
    'not_found',
    'not_found',
  ]);
  const path = `/v1/admin/accounts/${id}/reversals`;
  const { body } = await bank.http('POST', path, { key: bank.operatorKey, body: { entry } });
  expect(body).toMatchObject({ code: 'malformed', field: 'Idempotency-Key' });
  expect(await reverse(id, (await operator.reverse({ id, entry })).id)).toBe('malformed');
  const last = await operator.withdraw({ id, amount: gbp(99) });
  await operator.closeAccount({ id });
  expect(await reverse(id, last.id)).toBe('account_closed');
});

it('keeps a total for each currency, exact beyond what one balance holds', async () => {
  const most = { currency: 'JPY', minor: '9'.repeat(18) };
  for (const account of ['yen-1', 'yen-2']) {
    await operator.openAccount({ id: account, holder: alice.name, currency: 'JPY' });
    await operator.deposit({ id: account, amount: most });
  }
  await times(30, () => deposit(1));
  expect((await operator.getTotals()).items.map(({ owed }) => owed)).toEqual([
    gbp(130),
    { currency: 'JPY', minor: `1${'9'.repeat(17)}8` },
  ]);
});
