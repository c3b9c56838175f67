import { expect, test } from 'vitest';
import { postingOf } from '../../../shared/payments/ledger.js';
import {
  afterRefund,
  checkNotRefund,
  refundTerms,
  refuseRefund,
} from '../../../shared/payments/refund.js';
import { gbp, issued, redemptionOf, refusalBy } from '../../support/cheque-state.js';

const paid = { ...issued, status: 'redeemed', redemption: redemptionOf(60) };
const refundOf = (minor, more?) => ({
  ...issued,
  id: 'refund-1',
  account: 'shop-gbp',
  payee: issued.holder,
  amount: gbp(minor),
  refund: { cheque: paid.id, into: paid.account, exp: 1000 },
  ...more,
});

test('a refund is from the account that was paid, to the holder, of what was redeemed', () => {
  expect(refundTerms(paid)).toEqual({ account: 'shop-gbp', to: issued.holder, amount: gbp(60) });
});

test('refunds add up to what was redeemed, and no further', () => {
  const part = afterRefund(paid, refundOf(25));
  expect(part).toEqual({ ...paid, refunded: gbp(25) });
  expect(refusalBy(() => afterRefund(part, refundOf(36)))).toMatchObject({
    code: 'refund_exceeded',
    rule: 'only 0.35 GBP of the cheque is left to refund',
    token: paid.id,
  });
  const whole = afterRefund(part, refundOf(35));
  expect(whole.refunded).toEqual(gbp(60));
  expect(() => afterRefund(whole, refundOf(1))).toThrow('refunded in full');
});

test.each([
  [
    'from another account',
    { account: 'shop-2' },
    { code: 'objective_mismatch', token: 'refund-1' },
  ],
  ["to the cheque's signer", { payee: issued.signer }, { code: 'objective_mismatch' }],
  [
    'in another currency',
    { amount: { currency: 'EUR', minor: '1' } },
    { code: 'currency_mismatch', field: 'amount.currency' },
  ],
])('a refund %s is refused', (_, change, refusal) => {
  expect(refusalBy(() => afterRefund(paid, refundOf(1, change)))).toMatchObject(refusal);
});

test.each([
  ['an unpaid cheque', issued],
  ['a refund', refundOf(5, { redemption: redemptionOf(5) })],
])('%s has nothing to refund', (_, cheque) => {
  expect(refundTerms(cheque)).toBeUndefined();
  expect(() => afterRefund(cheque, refundOf(1))).toThrow('cannot be refunded');
});

test.each([
  [{ refund: true, redeemed: true }, 'not_authorised'],
  [{ refund: false, redeemed: false }, 'refund_exceeded'],
  [{ refund: false, redeemed: true }, 'wrong_recipient'],
])('whoever is shown no terms for %j is told why: %s', (is, code) => {
  expect(refusalBy(() => refuseRefund('id', is))).toMatchObject({ code, token: 'id' });
});

test('a refund cannot be guaranteed or redeemed, as a cheque can', () => {
  expect(refusalBy(() => checkNotRefund(issued))).toEqual({ ok: true });
  expect(refusalBy(() => checkNotRefund(refundOf(1)))).toMatchObject({
    code: 'not_authorised',
    token: 'refund-1',
  });
});

test("a refund's entries name the cheque that it refunds", () => {
  expect(postingOf(refundOf(5), redemptionOf(5)).refunds).toBe(paid.id);
});
