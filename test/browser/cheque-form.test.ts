import { expect, it } from 'vitest';
import { all, gbp } from '../support/bank.js';
import { atChequeForm, factsIn, faulted, openConsole, press, sees } from './browser.js';

const { bank, signIn } = await openConsole();
const begin = (options?) => atChequeForm({ bank, signIn }, options);

it('finds a payee by display name, and never takes a name for a look-alike', async () => {
  const { alice, shop, page, review } = await begin();
  const mimic = await bank.person('mimic');
  const short = shop.name.split('@')[0];
  for (const [{ name }, displayName] of [
    [shop, 'The Shop Ltd'],
    [mimic, short],
  ]) {
    await bank.operator.updatePrincipal({ name, displayName });
    await alice.writeCheque({ account: alice.account, to: name, amount: gbp(1) });
  }
  await page.reload();
  await review('5', { 'Pay to': short });
  await faulted(page, 'Pay to', 'more than one person');
  const dialog = await review('5', { 'Pay to': 'the shop ltd' });
  expect(await factsIn(dialog)).toMatchObject({ To: `The Shop Ltd ${shop.name}` });
  await press(dialog, 'Cancel');
  await page.getByLabel('Pay to').fill('Ltd');
  for (const key of ['ArrowDown', 'Enter']) await page.keyboard.press(key);
  expect(await page.getByLabel('Pay to').inputValue()).toBe(shop.name);
});

it('post-dates a cheque, by days in the time zone of its writer', async () => {
  const { alice, page, review } = await begin();
  const day = (days) =>
    bank
      .time(days * 86_400)
      .toISOString()
      .slice(0, 10);
  await page.getByText('Dates').click();
  await review('5', { 'Payable from': day(9), 'Valid until': day(3) });
  await faulted(page, 'Valid until', 'must not be before');
  await press(await review('5', { 'Valid until': day(9) }), 'Pay 5.00 GBP');
  await sees(page, 'can redeem it from');
  const [{ notBefore, expiresAt }] = await all(alice.listCheques());
  const local = (time) => new Date(time).toLocaleString('sv', { timeZone: 'Europe/London' });
  expect([notBefore, expiresAt].map(local)).toEqual([`${day(9)} 00:00:00`, `${day(9)} 23:59:59`]);
});

it.each([
  ['2,400.00', '2,400.00 GBP'],
  ['£500', '500.00 GBP'],
])('reads %s as %s', async (typed, shown) => {
  const { page, review } = await begin({ pounds: 5000 });
  await review(typed);
  await sees(page, `Pay ${shown}`);
});

it('names what is wrong with a cheque, and keeps what was typed', async () => {
  const { page, review, statuses } = await begin();
  for (const [amount, reference, reason] of [
    ['1,250', '', 'is ambiguous'],
    ['$5', '', 'is not in GBP'],
    ['1.005', '', 'too many decimals'],
    ['0', '', 'not above zero'],
    ['501', '', 'Only 500.00 GBP is available'],
    ['5', 'a\u202eb', 'hidden characters'],
    ['5', 'x'.repeat(257), 'at most 256 characters'],
  ]) {
    await review(amount, { Reference: reference });
    await faulted(page, reference ? 'Reference' : 'Amount', reason);
  }
  await review('5', { 'Pay to': 'The Shop Ltd', Reference: '' });
  await faulted(page, 'Pay to', 'Ask for their name at this bank');
  await press(await review('5', { 'Pay to': 'nobody', Reference: '' }), 'Pay 5.00 GBP');
  await faulted(page, 'Pay to', 'Nobody at this bank is called nobody@bank.test.');
  expect(await page.getByLabel('Amount').inputValue()).toBe('5');
  expect(await statuses()).toEqual([]);
});

it.each([
  ['JPY', '1250', '1,250 JPY', '1250'],
  ['IQD', '1.25', '1.250 IQD', '1250'],
  ['HUF', '9007199254740993.01', '9,007,199,254,740,993.01 HUF', '900719925474099301'],
])('reads and shows %s by its ISO 4217 exponent', async (currency, typed, shown, minor) => {
  const { alice, page, review } = await begin();
  const id = currency.toLowerCase();
  await bank.operator.openAccount({ id, holder: alice.name, currency });
  await bank.operator.deposit({ id, amount: { currency, minor } });
  await page.reload();
  await page.getByLabel('Pay from').selectOption(id);
  await sees(page, shown);
  await press(await review(typed), `Pay ${shown}`);
  await sees(page, 'The bank is holding');
  expect(await alice.getAccount({ id })).toMatchObject({ held: { currency, minor } });
});
