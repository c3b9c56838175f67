import { expect, it } from 'vitest';
import { all, gbp } from '../support/bank.js';
import {
  barriersInBoth,
  draft,
  follow,
  loseAnswers,
  openConsole,
  plugIn,
  press,
  sees,
  visit,
} from './browser.js';

const { bank, origin, origins, newPage, openInvitation, signInWithPasskey, company } =
  await openConsole();

const invited = async () => bank.operator.invite({ name: (await bank.person('alice')).name });

async function begin() {
  const alice = await bank.person('alice', { pounds: 500 });
  const shop = await bank.person('shop');
  const { page, device } = await signInWithPasskey(alice, '#/cheques/new');
  const review = (Amount = '125') => draft(page, { 'Pay to': shop.name, Amount });
  const statuses = async () => (await all(alice.listCheques())).map(({ status }) => status);
  return { alice, page, device, review, statuses };
}

it.each(['/v1/cheques', '/v1/guarantees'])(
  'pays once, by one touch, when answers from %s are lost',
  async (path) => {
    const { page, device, review, statuses } = await begin();
    const before = await device.touches();
    await loseAnswers(page, path);
    await press(await review(), 'Pay 125.00 GBP');
    await sees(page, 'This may or may not have gone through');
    await page.unrouteAll();
    await press(page, 'Try again');
    await sees(page, 'Approved, funds held');
    expect([await statuses(), await device.touches()]).toEqual([['guaranteed'], before + 1]);
  },
);

it('pays once across a lost answer, an ended session, a reload and a cancelled prompt', async () => {
  const { page, device, review, statuses } = await begin();
  await loseAnswers(page, '/v1/cheques');
  await press(await review(), 'Pay 125.00 GBP');
  await sees(page, 'This may or may not have gone through');
  await page.unrouteAll();
  bank.advance(3600);
  await page.reload();
  await sees(page, 'Your session has ended');
  await press(page, 'Sign in with a passkey');
  await sees(await review(), 'You tried this before');
  await device.verifies(false);
  await press(page, 'Pay 125.00 GBP');
  await sees(page.getByRole('alert'), 'The passkey prompt was cancelled');
  await device.verifies(true);
  await press(page, 'Pay 125.00 GBP');
  await sees(page, 'Approved, funds held');
  expect(await statuses()).toEqual(['guaranteed']);
});

it('keeps what was typed, and carries on, when the session ends', async () => {
  const { page, review, statuses } = await begin();
  await (await review()).waitFor();
  bank.advance(1801);
  await press(page, 'Pay 125.00 GBP');
  await sees(page, 'Your session has ended');
  expect(await barriersInBoth(page)).toEqual([]);
  expect([await statuses(), await page.getByLabel('Amount').inputValue()]).toEqual([[], '125']);
  await press(page, 'Sign in with a passkey');
  await sees(page, 'Approved, funds held');
  expect(await statuses()).toEqual(['guaranteed']);
});

it('says that a cheque still stands when its guarantee is refused', async () => {
  const { alice, page, review, statuses } = await begin();
  await (await review('500')).waitFor();
  await bank.operator.withdraw({ id: alice.account, amount: gbp(1) });
  await press(page, 'Pay 500.00 GBP');
  await sees(page, 'does not have enough available. It could still be paid later');
  await press(page, 'Stop');
  await press(page, 'Stop the cheque');
  await sees(page, 'is stopped');
  expect(await statuses()).toEqual(['stopped']);
});

it('pays a refund with its last approval, by one touch', async () => {
  const { acme, dana, erik } = await company();
  const buyer = await bank.person('buyer', { pounds: 50 });
  const { cheque } = await buyer.pay(buyer.cheque(acme, 50));
  await acme.redeem({ cheque });
  await dana.consent({ cheque: (await acme.refund({ cheque })).id });
  const { page, device } = await signInWithPasskey(erik, '#/waiting');
  const before = await device.touches();
  await press(page, 'Approve');
  await press(page, 'Approve 50.00 GBP');
  await sees(page, '50.00 GBP has been refunded');
  expect([(await buyer.funds()).balance, await device.touches()]).toEqual([50, before + 1]);
});

it('does not promise that approving a post-dated cheque holds its funds', async () => {
  const { acme, dana, shop } = await company();
  const { page } = await signInWithPasskey(dana, '#/cheques/new');
  await page.getByLabel('Pay from').selectOption(acme.account);
  await page.getByText('Dates').click();
  const day = bank
    .time(9 * 86_400)
    .toISOString()
    .slice(0, 10);
  const terms = await draft(page, { 'Pay to': shop.name, Amount: '900', 'Payable from': day });
  await sees(terms, 'No funds are held until');
});

it('offers a director who may only refund a cheque no link to its signatures', async () => {
  const { acme, dana } = await company();
  const buyer = await bank.person('buyer', { pounds: 50 });
  const { cheque } = await buyer.pay(buyer.cheque(acme, 50));
  await acme.redeem({ cheque });
  const { page } = await signInWithPasskey(dana, `#/cheques/${cheque}`);
  await page.getByRole('button', { name: 'Refund' }).waitFor();
  expect(await page.getByText('See who signed what').count()).toBe(0);
});

it('adds a passkey, removes the first, and ends its session on signing out', async () => {
  const { alice, page, device } = await begin();
  await visit(page, '#/passkeys');
  await press(page, 'Add a passkey');
  await draft(page, { Name: 'Spare key' }, 'Create the passkey');
  await sees(page.getByRole('alert'), 'That device already has one of your passkeys');
  await device.answers(false);
  const spare = await plugIn(page, 'usb');
  await press(page, 'Create the passkey');
  await sees(page, 'Add this passkey?');
  await spare.answers(false);
  await device.answers(true);
  await press(page, 'Add the passkey');
  await sees(page, 'The passkey has been added');
  expect(await barriersInBoth(page)).toEqual([]);
  await press(page.getByRole('listitem').filter({ hasText: 'In use now' }), 'Remove');
  await press(page, 'Remove the passkey');
  await sees(page, 'Your session has ended');
  expect((await bank.http('GET', '/v1/passkeys', { key: alice.apiKey })).body.items).toMatchObject([
    { label: 'Spare key' },
  ]);

  await device.answers(false);
  await spare.answers(true);
  await press(page, 'Sign in with a passkey');
  await page.getByRole('heading', { name: 'Your passkeys' }).waitFor();
  const key = await page.evaluate(() => sessionStorage.getItem('countersign.apiKey'));
  expect((await bank.http('GET', '/v1/me', { key })).status).toBe(200);
  await Promise.all([page.waitForResponse('**/v1/session'), press(page, 'Sign out')]);
  expect((await bank.http('GET', '/v1/me', { key })).status).toBe(401);
});

it('signs in after the answer to an acceptance is lost, with the passkey that it made', async () => {
  const { page } = await openInvitation((await invited()).url);
  await sees(page, 'Create a passkey');
  expect(await barriersInBoth(page)).toEqual([]);
  await loseAnswers(page, '/v1/invitations/accept');
  await press(page, 'Create a passkey');
  await sees(page.getByRole('alert'), 'The bank could not be reached.');
  await press(page, 'Create a passkey');
  await sees(page, 'This invitation has been used');
  await press(page, 'Sign in with a passkey');
  await sees(page, 'Recent activity');
});

it('says what to do about an invitation that is cut short or has expired', async () => {
  const { url } = await invited();
  const { page } = await openInvitation(url.slice(0, -5));
  await sees(page, 'Open the whole of the newest link');
  bank.advance(73 * 3600);
  await page.goto(url);
  await sees(page, 'This invitation has expired');
  expect(await barriersInBoth(page)).toEqual([]);
});

it('sends a visitor at 127.0.0.1 to localhost, and says if the browser has no passkeys', async () => {
  const { url } = await invited();
  origins.push(origin.replace('localhost', '127.0.0.1'));
  const page = await newPage();
  await page.addInitScript(() => delete window.PublicKeyCredential);
  await page.goto(url.replace('localhost', '127.0.0.1'));
  await follow(page, 'Continue at localhost');
  await sees(page, 'This browser cannot use passkeys');
  expect(page.url()).toBe(url);
});
