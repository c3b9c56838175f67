import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { all, gbp } from '../support/bank.js';
import {
  draft,
  factsIn,
  faulted,
  follow,
  loseAnswers,
  openConsole,
  press,
  sees,
  visit,
} from './browser.js';

const { bank, signIn } = await openConsole();

async function begin(options = {}) {
  const alice = await bank.person('alice', { pounds: 500, ...options });
  const shop = await bank.person('shop');
  const page = await signIn(alice, '#/cheques/new');
  return {
    alice,
    shop,
    page,
    review: (Amount, more) => draft(page, { 'Pay to': shop.name, Amount, ...more }),
    /** Takes the funds away after the form has seen them. */
    drain: () => bank.operator.withdraw({ id: alice.account, amount: gbp(1) }),
    statuses: async () => (await all(alice.listCheques())).map(({ status }) => status),
  };
}

it('pays once for a double click, and for more clicks while the bank is slow', async () => {
  const { alice, page, review, statuses } = await begin();
  let answer;
  const slow = new Promise((resolve) => {
    answer = resolve;
  });
  let calls = 0;
  await page.route('**/v1/cheques', async (route) => {
    calls++;
    await slow;
    await route.continue();
  });
  const pay = (await review('125')).getByRole('button', { name: 'Pay 125.00 GBP' });
  await pay.dblclick();
  await sees(page, 'Asking the bank');
  await page.keyboard.press('Escape');
  await pay.click();
  answer();
  await sees(page, 'The bank is holding 125.00 GBP');
  expect(calls).toBe(1);
  expect(await statuses()).toEqual(['guaranteed']);
  expect(await alice.funds()).toMatchObject({ held: 125 });
});

it.each(['/v1/cheques', '/v1/guarantees'])(
  'pays once when answers from %s are lost, even across a reload',
  async (path) => {
    const { alice, page, review, statuses } = await begin();
    await loseAnswers(page, path);
    await press(await review('125'), 'Pay 125.00 GBP');
    await sees(page, 'This may or may not have gone through');
    await page.unrouteAll();
    await page.reload();
    const dialog = await review('125');
    await sees(dialog, 'You tried this before');
    await press(dialog, 'Pay 125.00 GBP');
    await sees(page, 'The bank is holding');
    expect(await statuses()).toEqual(['guaranteed']);
    expect(await alice.funds()).toMatchObject({ held: 125 });
  },
);

it('pays twice when the same cheque is written twice on purpose', async () => {
  const { alice, page, review } = await begin();
  for (const held of [125, 250]) {
    await press(await review('125'), 'Pay 125.00 GBP');
    await sees(page, 'Approved, funds held');
    expect(await alice.funds()).toMatchObject({ held });
    await page.goBack();
  }
});

it('stops a cheque that the bank will not guarantee', async () => {
  const { page, review, drain, statuses } = await begin();
  const dialog = await review('500');
  await drain();
  await press(dialog, 'Pay 500.00 GBP');
  await sees(page.getByRole('alert'), 'The cheque has been stopped, and nothing was paid.');
  expect(await statuses()).toEqual(['stopped']);
});

it('warns when such a cheque cannot be stopped, and offers to stop it', async () => {
  const { page, review, drain, statuses } = await begin();
  await page.route('**/v1/revocations', (route) => route.abort());
  const dialog = await review('500');
  await drain();
  await press(dialog, 'Pay 500.00 GBP');
  await sees(page, 'It could still be paid later');
  expect(await statuses()).toEqual(['issued']);
  await page.unrouteAll();
  await press(page, 'Stop');
  await press(page, 'Stop the cheque');
  await sees(page, 'is stopped');
  expect(await statuses()).toEqual(['stopped']);
});

it('reports a payment when the payee has it guaranteed before it can be stopped', async () => {
  const { alice, shop, page, review, drain, statuses } = await begin();
  await page.route('**/v1/revocations', async (route) => {
    await bank.operator.deposit({ id: alice.account, amount: gbp(1) });
    await shop.guarantee({ cheque: route.request().postDataJSON().target });
    await route.continue();
  });
  const dialog = await review('500');
  await drain();
  await press(dialog, 'Pay 500.00 GBP');
  await sees(page, 'The bank is holding 500.00 GBP');
  expect(await statuses()).toEqual(['guaranteed']);
});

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

it('gives a self-held payer a command in which a shell reads the reference as one word', async () => {
  const { alice, shop, review } = await begin({ key: 'ES256', pounds: 5000 });
  const reference = `it's $(echo no) \`echo no\` "$HOME" * \\ ; !`;
  const dialog = await review('1250', { Reference: reference });
  const script = `countersign() { printf '%s\\n' "$@"; }; ${await dialog.locator('code').textContent()}`;
  expect(
    String(execFileSync('sh', ['-c', script]))
      .trimEnd()
      .split('\n'),
  ).toEqual([
    ...['pay', '1250.00 GBP', '--to', shop.name, '--account', alice.account],
    ...['--reference', reference],
  ]);
});

it('lets the payer stop a plain cheque, and the payee decline a guaranteed one', async () => {
  const { alice, shop, page, statuses } = await begin();
  const fields = { account: alice.account, to: shop.name };
  await alice.writeCheque({ ...fields, amount: gbp(10) });
  const { cheque } = await alice.pay({ ...fields, amount: gbp(20) });
  await follow(page.getByRole('banner'), 'Cheques');
  await follow(page.getByRole('row', { name: '10.00 GBP' }), shop.name);
  await press(page, 'Stop');
  expect(await factsIn(page.getByRole('dialog'))).toMatchObject({
    Amount: '10.00 GBP',
    To: shop.name,
  });
  await press(page, 'Stop the cheque');
  await sees(page, 'is stopped');

  const payee = await signIn(shop, `#/cheques/${cheque}`);
  await press(payee, 'Decline');
  await press(payee, 'Decline the cheque');
  await sees(payee, 'is declined');
  expect(await statuses()).toEqual(['declined', 'stopped']);
  expect(await alice.funds()).toMatchObject({ held: 0 });
});

it('spends from a grant, shows its giver what is left, and revokes it', async () => {
  const { alice, shop, page } = await begin();
  const bob = await bank.person('bob');
  const rights = { actions: ['pay'], budget: gbp(300) };
  const { id } = await alice.grant({ to: bob.name, object: alice.object, rights });
  const delegate = await signIn(bob, '#/cheques/new');
  await delegate
    .getByLabel('Pay from')
    .selectOption(`${alice.account}, by an allowance from ${alice.name}`);
  await sees(delegate, '300.00 GBP');
  await press(await draft(delegate, { 'Pay to': shop.name, Amount: '120' }), 'Pay 120.00 GBP');
  await sees(delegate, 'The bank is holding');
  await visit(delegate, '#/grants/received');
  await sees(delegate, '180.00 GBP left');

  await follow(page, 'Allowances');
  await sees(page, '180.00 GBP left');
  expect(await page.getByRole('progressbar').getAttribute('value')).toBe('400');
  await press(page, 'End allowance');
  await press(page, 'End the allowance');
  await sees(page, `The allowance for ${bob.name} has ended.`);
  expect(await alice.getGrant({ id })).toMatchObject({ status: 'revoked' });
});

it('signs in and pays by keyboard alone, and Enter pressed twice agrees to nothing', async () => {
  const { alice, shop, page, statuses } = await begin();
  const { keyboard } = page;
  const focused = () => page.evaluate(() => document.activeElement.textContent);
  const tabTo = async (text, key = 'Tab') => {
    for (let stops = 0; stops < 20 && (await focused()) !== text; stops++)
      await keyboard.press(key);
    expect(await focused()).toBe(text);
  };
  await sees(page, 'Pay from');
  await tabTo('Sign out', 'Shift+Tab');
  await keyboard.press('Enter');
  await tabTo('Use an API key');
  await keyboard.press('Enter');
  await keyboard.press('Tab');
  await keyboard.type(`${alice.apiKey}\n`);
  await sees(page, 'Pay from');
  await tabTo('Accounts', 'Shift+Tab');
  await keyboard.press('Enter');
  await sees(page, 'Held for cheques');
  expect(await page.locator('h1:focus').textContent()).toBe('Accounts');
  await tabTo('Write a cheque');
  await keyboard.press('Enter');
  await sees(page, 'Pay from');
  await keyboard.press('Tab');
  for (const text of [shop.name, '40']) {
    await keyboard.press('Tab');
    await keyboard.type(text);
  }
  await keyboard.press('Enter');
  await page.getByRole('dialog').waitFor();
  expect(await focused()).toBe('Cancel');
  await keyboard.press('Enter');
  await page.locator('dialog').waitFor({ state: 'detached' });
  expect(await statuses()).toEqual([]);
  await keyboard.press('Enter');
  await page.getByRole('dialog').waitFor();
  await tabTo('Pay 40.00 GBP');
  await keyboard.press('Enter');
  await sees(page, 'The bank is holding 40.00 GBP');
  expect(await statuses()).toEqual(['guaranteed']);
});
