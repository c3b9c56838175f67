import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { gbp } from '../support/bank.js';
import {
  atChequeForm,
  draft,
  factsIn,
  follow,
  loseAnswers,
  openConsole,
  press,
  sees,
  visit,
} from './browser.js';

const { bank, signIn } = await openConsole();
const begin = (options?) => atChequeForm({ bank, signIn }, options);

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
