import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { all, gbp } from '../support/bank.js';
import { draft, factsIn, follow, openConsole, press, sees } from './browser.js';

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
    statuses: async () => (await all(alice.listCheques())).map(({ status }) => status),
  };
}

/** The bank gets each call, and the page never hears back. */
const loseAnswers = (page, path) =>
  page.route(`**${path}`, async (route) => {
    await route.fetch();
    await route.abort();
  });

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
  await sees(page, 'The bank has guaranteed 125.00 GBP');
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
    await sees(page, 'The bank has guaranteed');
    expect(await statuses()).toEqual(['guaranteed']);
    expect(await alice.funds()).toMatchObject({ held: 125 });
  },
);

it('pays twice when the same cheque is written twice on purpose', async () => {
  const { alice, page, review } = await begin();
  for (const held of [125, 250]) {
    await press(await review('125'), 'Pay 125.00 GBP');
    await sees(page, 'The bank has guaranteed');
    expect(await alice.funds()).toMatchObject({ held });
    await page.goBack();
  }
});

it('stops a cheque that the bank will not guarantee', async () => {
  const { page, review, statuses } = await begin();
  await press(await review('501'), 'Pay 501.00 GBP');
  await sees(page.getByRole('alert'), 'The cheque has been stopped, and nothing was paid.');
  expect(await statuses()).toEqual(['stopped']);
});

it('warns while such a cheque cannot be stopped, and stops it on the next try', async () => {
  const { page, review, statuses } = await begin();
  await page.route('**/v1/revocations', (route) => route.abort());
  await press(await review('501'), 'Pay 501.00 GBP');
  await sees(page.getByRole('alert'), 'the payee may still cash it');
  expect(await statuses()).toEqual(['issued']);
  await page.unrouteAll();
  await press(page, 'Try again');
  await sees(page.getByRole('alert'), 'The cheque has been stopped');
  expect(await statuses()).toEqual(['stopped']);
});

it('reports a payment when the payee has it guaranteed before it can be stopped', async () => {
  const { alice, shop, page, review, statuses } = await begin();
  await page.route('**/v1/revocations', async (route) => {
    await bank.operator.deposit({ id: alice.account, amount: gbp(1) });
    await shop.guarantee({ cheque: route.request().postDataJSON().target });
    await route.continue();
  });
  await press(await review('501'), 'Pay 501.00 GBP');
  await sees(page, 'The bank has guaranteed 501.00 GBP');
  expect(await statuses()).toEqual(['guaranteed']);
});

it.each([
  ['2,400.00', '2,400.00 GBP'],
  ['£500', '500.00 GBP'],
])('reads %s as %s', async (typed, shown) => {
  const { page, review } = await begin();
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
    ['5', 'a\u202eb', 'hidden characters'],
    ['5', 'x'.repeat(257), 'at most 256 characters'],
  ]) {
    await review(amount, { Reference: reference });
    await sees(page.getByRole('alert'), reason);
  }
  await press(await review('5', { 'Pay to': 'nobody', Reference: '' }), 'Pay 5.00 GBP');
  await sees(page.getByRole('alert'), 'There is no principal nobody@bank.test.');
  await press(page, 'Close');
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
  await page.getByLabel('Pay from').selectOption(`${id} (${shown} available)`);
  await press(await review(typed), `Pay ${shown}`);
  await sees(page, 'The bank has guaranteed');
  expect(await alice.getAccount({ id })).toMatchObject({ held: { currency, minor } });
});

it('gives a self-held payer a command in which a shell reads the reference as one word', async () => {
  const { alice, shop, review } = await begin({ key: 'ES256' });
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
  await follow(page, '10.00 GBP');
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
    .selectOption(`${alice.account}, by a grant from ${alice.name} (300.00 GBP left)`);
  await press(await draft(delegate, { 'Pay to': shop.name, Amount: '120' }), 'Pay 120.00 GBP');
  await sees(delegate, 'The bank has guaranteed');
  await follow(delegate, 'Grants');
  await follow(delegate, 'Received');
  await sees(delegate, '180.00 GBP left');

  await follow(page, 'Grants');
  await sees(page, '180.00 GBP left');
  await press(page, 'Revoke');
  await press(page, 'Revoke the grant');
  await sees(page, `The grant to ${bob.name} is revoked.`);
  expect(await alice.getGrant({ id })).toMatchObject({ status: 'revoked' });
});

it('signs in and pays by keyboard alone, and Enter pressed twice agrees to nothing', async () => {
  const { alice, shop, page, statuses } = await begin();
  const { keyboard } = page;
  const focused = () => page.evaluate(() => document.activeElement.textContent);
  const tabTo = async (text, key = 'Tab') => {
    for (let stops = 0; stops < 12 && (await focused()) !== text; stops++)
      await keyboard.press(key);
    expect(await focused()).toBe(text);
  };
  await tabTo('Sign out', 'Shift+Tab');
  await keyboard.press('Enter');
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
  expect(await focused()).toBe('Cancel');
  await keyboard.press('Enter');
  await page.locator('dialog').waitFor({ state: 'detached' });
  expect(await statuses()).toEqual([]);
  await keyboard.press('Enter');
  await tabTo('Pay 40.00 GBP');
  await keyboard.press('Enter');
  await sees(page, 'The bank has guaranteed 40.00 GBP');
  expect(await statuses()).toEqual(['guaranteed']);
});
