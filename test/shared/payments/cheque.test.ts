import { describe, expect, test } from 'vitest';
import {
  checkOpen,
  end,
  hold,
  partiesTo,
  pay,
  statusAt,
  sweepAt,
} from '../../../shared/payments/cheque.js';
import {
  EXTERNAL_ACCOUNT,
  entriesOf,
  postingOf,
  signedMinor,
} from '../../../shared/payments/ledger.js';
import { AccountId } from '../../../shared/saproxy/party.js';
import { gbp, issued, redemptionOf, refusalBy } from '../../support/cheque-state.js';

const reliedOn = { consents: ['needed'], others: ['bob@bank.test'], budgets: ['grant-1'] };
const authority = { atMs: 5, policyVersion: 3, ...reliedOn };
const held = hold(issued, { id: 'guarantee-1', exp: 900 }, authority);
const guaranteed = held.cheque;
const ENDED = ['redeemed', 'stopped', 'declined', 'expired'];

describe('a guarantee', () => {
  test('charges and holds the face amount, and records what the bank relied on', () => {
    expect(held).toEqual({
      cheque: {
        ...issued,
        ...reliedOn,
        status: 'guaranteed',
        wanted: [],
        exp: 900,
        guarantee: { id: 'guarantee-1', atMs: 5, policyVersion: 3 },
      },
      charged: 100n,
      held: 100n,
    });
  });

  test.each(['guaranteed', ...ENDED])('holds nothing for a cheque that is %s', (status) => {
    expect(() => hold({ ...issued, status }, {}, authority)).toThrow(`cannot hold a ${status}`);
  });
});

describe('a payment', () => {
  test.each([
    [100, 0n],
    [1, -99n],
  ])('of %i from a hold frees all of it, and gives back the rest', (minor, charged) => {
    const redemption = redemptionOf(minor);
    expect(pay(guaranteed, redemption)).toEqual({
      cheque: { ...guaranteed, status: 'redeemed', redemption },
      charged,
      held: -100n,
    });
  });

  test('of a plain cheque charges what is paid, and records what the bank relied on', () => {
    const redemption = { ...redemptionOf(60), policyVersion: 3 };
    expect(pay(issued, redemptionOf(60), authority)).toEqual({
      cheque: { ...issued, ...reliedOn, status: 'redeemed', wanted: [], redemption },
      charged: 60n,
      held: 0n,
    });
  });

  test.each([-1, 0, 101])('of %i is not within a cheque for 100', (minor) => {
    expect(() => pay(guaranteed, redemptionOf(minor))).toThrow('within its cheque');
  });

  test('of a plain cheque needs authority', () => {
    expect(() => pay(issued, redemptionOf(1))).toThrow('cannot pay');
  });

  test.each(ENDED)('is not made on a cheque that is %s', (status) => {
    expect(() => pay({ ...issued, status }, redemptionOf(1), authority)).toThrow('cannot pay');
  });

  test("is a debit to the payer's account, and an equal credit to the payee's", () => {
    const posting = postingOf({ ...issued, reference: 'order-7' }, redemptionOf(60));
    const both = { id: issued.id, type: 'cheque', amount: gbp(60), reference: 'order-7', atMs: 7 };
    expect(entriesOf(posting)).toEqual([
      { ...both, account: 'acme-gbp', direction: 'debit', counterparty: issued.payee },
      { ...both, account: 'shop-gbp', direction: 'credit', counterparty: issued.holder },
    ]);
    expect(entriesOf(posting).map(signedMinor)).toEqual([-60n, 60n]);
  });
});

describe('ending a cheque unpaid', () => {
  const ending = { atMs: 9 };

  test.each(['stopped', 'declined', 'expired'])('as %s moves nothing, with no hold', (status) => {
    const cheque = { ...issued, status, wanted: [], ending };
    expect(end(issued, status, ending)).toEqual({ cheque, charged: 0n, held: 0n });
  });

  test.each(['declined', 'expired'])('as %s gives back the whole of its hold', (status) => {
    const cheque = { ...guaranteed, status, ending };
    expect(end(guaranteed, status, ending)).toEqual({ cheque, charged: -100n, held: -100n });
  });

  test('is not for the payer, once the bank has guaranteed it', () => {
    expect(refusalBy(() => end(guaranteed, 'stopped', ending))).toMatchObject({
      code: 'already_guaranteed',
      token: issued.id,
    });
  });

  test.each(ENDED)('cannot be done to one that is %s', (status) => {
    expect(() => end({ ...issued, status }, 'expired', ending)).toThrow('cannot end');
  });
});

describe('a cheque', () => {
  test.each([
    ['that is plain', issued, 1000],
    ['that is guaranteed', guaranteed, 900],
    ['that is a refund', { ...issued, exp: 0, refund: { exp: 500 } }, 500],
  ])('%s is open until the second of its expiry, and swept 30 later', (_, cheque, exp) => {
    expect(refusalBy(() => checkOpen(cheque, exp - 1))).toEqual({ ok: true });
    expect(refusalBy(() => checkOpen(cheque, exp))).toMatchObject({
      code: 'expired',
      token: cheque.id,
    });
    expect(sweepAt(cheque)).toBe(exp + 30);
  });

  test.each([
    ['redeemed', 'already_redeemed'],
    ['stopped', 'stopped'],
    ['declined', 'declined'],
  ])('that was %s stays so after its expiry, and is refused as %s', (status, code) => {
    const cheque = { ...issued, status };
    expect(statusAt(cheque, 2000)).toBe(status);
    expect(refusalBy(() => checkOpen(cheque, 2000))).toMatchObject({ code, token: cheque.id });
  });

  test('has as parties its signer, holder and payee and those beneath it, once each', () => {
    const { signer, holder, payee } = issued;
    const others = [holder, 'bob@bank.test'];
    expect(partiesTo({ ...issued, others })).toEqual([signer, holder, payee, 'bob@bank.test']);
  });
});

test('no customer can open the account that deposits come from', () => {
  expect(EXTERNAL_ACCOUNT).toBe('@external');
  expect(AccountId.safeParse(EXTERNAL_ACCOUNT).success).toBe(false);
});
