import { describe, expect, test } from 'vitest';
import { certify, createVerifier, idOf } from '../../../client/verify.js';
import { openCheques } from '../../support/cheques.js';
import { resign, tamper, withTop } from '../../support/forgery.js';
import { allow, DAY, NOW, outcome, pay } from '../../support/realm.js';

const realm = await openCheques();
const { alice, bob, bank, shop, mallory, cheque, guarantee, redeem } = realm;
const written = await cheque(alice, shop, {
  details: { reference: 'order-7' },
  expiresAt: NOW + DAY,
});
const guaranteed = await guarantee([written]);
const holderOnly = allow(['pay'], alice.name);
const atBank = (bundle, more) => outcome(realm.verify(bundle, { audience: bank.name, ...more }));
const atShop = (bundle, { revoked, roots = realm.roots, ...terms } = {}) =>
  createVerifier({ roots, revoked }).verifyPayment(bundle, {
    payee: shop.name,
    now: NOW,
    ...terms,
  });

describe('a bad tree is refused with its own code', async () => {
  const raised = { rights: pay('925.00 GBP') };
  const foreign = await openCheques();
  const swap = (top) => guaranteed.replace(written.split('~')[0], top.split('~')[0]);

  test.each([
    ['a changed amount', 'bad_signature', () => guarantee([tamper(written, raised)])],
    [
      'a changed amount beneath a true guarantee',
      'missing_proof',
      () => swap(tamper(written, raised)),
    ],
    ["another cheque's guarantee", 'missing_proof', async () => swap(await cheque(alice, shop))],
    [
      'a guarantee not signed by the bank',
      'wrong_signer',
      () => guarantee([written], { by: mallory }),
    ],
    [
      "a guarantee under the bank's certificate by another key",
      'bad_signature',
      () => resign(shop, guaranteed, {}),
    ],
    ['a guarantee to someone else', 'wrong_recipient', () => guarantee([written], { to: bob })],
    [
      'a guarantee of two cheques',
      'bad_link',
      async () => guarantee([written, await cheque(alice, shop)]),
    ],
    [
      'a guarantee of nothing',
      'bad_link',
      () => resign(bank, withTop(`~${bank.certificate}`, guaranteed.split('~')[0]), { proofs: [] }),
    ],
    ['a foreign root', 'untrusted_issuer', () => guarantee([written], { by: foreign.bank })],
    [
      'a foreign root that comes along',
      'untrusted_issuer',
      async () => `${await guarantee([written], { by: foreign.bank })}~${foreign.root.certificate}`,
    ],
    ["someone else's cheque", 'wrong_recipient', async () => guarantee([await cheque(alice, bob)])],
    ['no guarantee', 'guarantee_required', () => written],
    [
      'a cheque out of date',
      'expired',
      async () => guarantee([await cheque(alice, shop, { expiresAt: NOW })]),
    ],
    [
      'a post-dated cheque',
      'not_yet_valid',
      async () => guarantee([await cheque(alice, shop, { notBefore: NOW + DAY })]),
    ],
  ])('%s: %s', async (_, code, build) => {
    expect(outcome(atShop(await build()))).toBe(code);
  });

  test('a bank that a mere principal certified: untrusted_issuer', async () => {
    const by = await certify(mallory, bank.name, mallory.signer, { notBefore: NOW });
    const bundle = `${await guarantee([written], { by })}~${mallory.certificate}`;
    expect(outcome(atShop(bundle))).toBe('untrusted_issuer');
  });

  test("another trusted realm's bank: wrong_signer", async () => {
    const other = await openCheques('other.test');
    const roots = [...realm.roots, ...other.roots];
    expect(outcome(atShop(await guarantee([written], { by: other.bank }), { roots }))).toBe(
      'wrong_signer',
    );
  });

  test("someone else's account: not_authorised", async () => {
    expect(atBank(await redeem([written]), { policy: holderOnly })).toBe('ok');
    expect(atBank(await redeem([await cheque(mallory, shop)]), { policy: holderOnly })).toBe(
      'not_authorised',
    );
  });

  test('a revoked bank certificate: revoked, from the moment that it joins the set', () => {
    const revoked = new Set();
    const verifier = createVerifier({ roots: realm.roots, revoked });
    const check = () => outcome(verifier.verifyPayment(guaranteed, { payee: shop.name, now: NOW }));
    expect(check()).toBe('ok');
    revoked.add(idOf(bank.certificate));
    expect(check()).toBe('revoked');
  });
});

describe("verifyPayment holds a cheque to the provider's terms", () => {
  test('it says what was paid, and that the earliest expiry in the tree is the time to redeem by', () => {
    expect(atShop(guaranteed)).toEqual({
      ok: true,
      cheque: idOf(written),
      guarantee: idOf(guaranteed),
      payer: alice.name,
      payee: shop.name,
      account: 'alice',
      realm: 'bank.test',
      amount: { currency: 'GBP', minor: '12500' },
      reference: 'order-7',
      redeemBy: new Date((NOW + DAY) * 1000),
    });
  });

  test.each([
    [{ amount: '125.00 GBP', reference: 'order-7' }, 'ok'],
    [{ amount: { currency: 'GBP', minor: '12499' } }, 'ok'],
    [{ amount: '125.01 GBP' }, 'rights_exceeded'],
    [{ amount: '1.00 EUR' }, 'currency_mismatch'],
    [{ amount: 125 }, 'malformed'],
    [{ price: '999.00 GBP' }, 'malformed'],
    [{ reference: 'order-8' }, 'objective_mismatch'],
    [{ reference: '' }, 'objective_mismatch'],
    [{ payee: bob.name }, 'wrong_recipient'],
    [{ payee: undefined }, 'malformed'],
    [{ now: NOW + DAY - 600 }, 'ok'],
    [{ now: NOW + DAY - 599 }, 'expired'],
    [{ now: NOW + DAY - 1, minRemainingSeconds: 0 }, 'ok'],
    [{ now: NOW + DAY, minRemainingSeconds: -5 }, 'expired'],
    [{ minRemainingSeconds: Number.NaN }, 'expired'],
  ])('%o: %s', (terms, code) => {
    expect(outcome(atShop(guaranteed, terms))).toBe(code);
  });

  test('a refusal names the cheque for what it says, and the guarantee for its expiry', () => {
    for (const terms of [{ amount: '126 GBP' }, { amount: '1 EUR' }, { reference: 'order-8' }])
      expect(atShop(guaranteed, terms).token).toBe(idOf(written));
    expect(atShop(written).token).toBe(idOf(written));
    expect(atShop(guaranteed, { now: NOW + DAY - 1 }).token).toBe(idOf(guaranteed));
  });
});
