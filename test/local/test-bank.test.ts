import { afterAll, beforeAll, expect, it } from 'vitest';
import { fileSigner, generateKey } from '../../client/index.js';
import { startTestBank } from '../../local/testing.js';

const DAY = 86_400;
let [bank, shop] = [];
beforeAll(async () => {
  bank = await startTestBank({ realm: 'Shop.Test' });
  shop = await bank.enrol('Shop', { currency: 'jpy' });
});
afterAll(() => bank.close());

const pay = (payer, more) =>
  payer.pay({ account: payer.account, to: 'shop', amount: '300 JPY', ...more });

it('releases a hold when the clock passes its expiry, and not before', async () => {
  const alice = await bank.enrol('alice', { balance: '1000 JPY' });
  expect(alice).toMatchObject({ name: 'alice@shop.test', account: 'alice' });
  const held = async () => (await alice.getAccount({ id: 'alice' })).held.minor;
  await pay(alice);
  await bank.advance(29 * DAY);
  expect(await held()).toBe('300');
  await bank.advance(2 * DAY);
  expect(await held()).toBe('0');
});

it('still pays after years, from a hosted key and from a new self-held one', async () => {
  const early = await bank.enrol('early', { balance: '1000 JPY' });
  await bank.advance(5 * 365 * DAY);
  const late = await bank.enrol('late', {
    balance: '1000 JPY',
    signer: fileSigner(generateKey('EdDSA')),
  });
  for (const payer of [early, late]) await shop.redeem({ cheque: (await pay(payer)).cheque });
  expect((await shop.getAccount({ id: 'shop' })).balance).toEqual({
    currency: 'JPY',
    minor: '600',
  });
});

it.each([-1, Number.NaN, '60'])('does not move its clock by %o', async (seconds) => {
  await expect(bank.advance(seconds)).rejects.toThrow('forwards only');
});
