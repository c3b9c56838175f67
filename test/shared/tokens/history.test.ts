import { describe, expect, test } from 'vitest';
import { idOf } from '../../../client/verify.js';
import { checkRevoker } from '../../../shared/saproxy/revocation.js';
import { audienceOf } from '../../../shared/saproxy/verify.js';
import { openCheques } from '../../support/cheques.js';
import { tamper } from '../../support/forgery.js';
import { allow, assign, DAY, NOW, outcome, pay, revoke } from '../../support/realm.js';
import { treesIn } from '../../support/trees.js';

const realm = await openCheques();
const { alice, bob, bank, shop, mallory, cheque, grant, guarantee, receipt, redeem } = realm;
const allowance = await grant(alice, bob);
const written = await cheque(bob, shop, { proofs: [allowance] });
const guaranteed = await guarantee([written], { to: bob });
const redemption = await redeem([guaranteed]);
const check = (bundle, more) => realm.verify(bundle, { audience: alice.name, ...more });

describe('a receipt', async () => {
  const paid = await receipt(redemption);

  test('outlives the dates and revocations of what it records, and asks for nothing', () => {
    const result = check(paid, { now: NOW + 200 * DAY, revoked: [idOf(allowance)] });
    expect(result.window).toEqual({ nbf: NOW, exp: NOW + 365 * DAY });
    expect(result.action).toBeUndefined();
  });

  test('is judged as of its own time', async () => {
    expect(outcome(check(await receipt(redemption, { at: NOW + DAY - 0.001 })))).toBe('ok');
    expect(outcome(check(await receipt(redemption, { at: NOW + DAY })))).toBe('expired');
    expect(outcome(check(await receipt(redemption, { at: NOW - 61 })))).toBe('not_yet_valid');
  });

  test("is the bank's alone, and falls with the bank's certificate", async () => {
    expect(outcome(check(await receipt(redemption, { by: shop })))).toBe('wrong_signer');
    expect(outcome(check(paid, { revoked: [idOf(bank.certificate)] }))).toBe('revoked');
  });

  test('rests on one sound request', async () => {
    expect(outcome(check(await receipt(guaranteed)))).toBe('bad_link');
    const greedy = await redeem([guaranteed], { rights: pay('126 GBP') });
    expect(outcome(check(await receipt(greedy)))).toBe('rights_exceeded');
  });

  test('needs no policy, and is held to one that is given', async () => {
    for (const bundle of [paid, await receipt(await redeem([written]))]) {
      const under = (policy) => outcome(check(bundle, { kind: 'receipt', policy }));
      expect(under(undefined)).toBe('ok');
      expect(under(allow(['pay'], alice.name))).toBe('ok');
      expect(under(allow(['pay'], mallory.name))).toBe('not_authorised');
    }
  });
});

describe('a revocation', async () => {
  const role = await assign(mallory, bob, 'buyer');
  const inRole = await grant(bob, shop, { as: [role] });
  const judge = async (actor, target, more, as) =>
    outcome(check(await revoke(actor, target, as), more));
  const cast = { root: realm.root, alice, bob, bank, shop, mallory };

  test.each([
    ['a grant', 'alice', allowance],
    ['a role', 'mallory', role],
    ['a grant made in a role', 'bob mallory', inRole],
    ['a cheque', 'alice bob shop', written],
    ['a certificate', 'root bob', bob.certificate],
    ['the redemption of a guarantee', 'shop', redemption],
  ])('of %s may be signed by %s alone', async (_, entitled, target) => {
    for (const [name, actor] of Object.entries(cast)) {
      const expected = entitled.split(' ').includes(name) ? 'ok' : 'not_authorised';
      expect([name, await judge(actor, target)]).toEqual([name, expected]);
    }
  });

  test('of a cheque may be signed by anyone whom the policy could ask to sign it', async () => {
    const policy = allow(['pay'], { atLeast: 2, of: [{ role: 'director', by: alice.name }] });
    const options = { kind: 'revocation', policy };
    expect(await judge(mallory, written, options, [await assign(alice, mallory, 'director')])).toBe(
      'ok',
    );
    expect(await judge(mallory, written, options, [await assign(bob, mallory, 'director')])).toBe(
      'not_authorised',
    );
  });

  test("is for its own signer, and a stranger's stops no cheque where no policy is known", async () => {
    const top = treesIn(realm).topOf(await revoke(mallory, written));
    expect(audienceOf(top)).toBe(mallory.name);
    expect(() => checkRevoker(top, top.target)).toThrow('may not revoke');
  });

  test('of a guarantee, a receipt or a revocation is refused', async () => {
    for (const target of [
      guaranteed,
      await receipt(redemption),
      await revoke(bank, bank.certificate),
    ]) {
      expect(await judge(bank, target)).toBe('bad_link');
    }
  });

  test("ignores its target's dates and revocations, but not those of its own certificate", async () => {
    expect(await judge(alice, await grant(alice, bob, { expiresAt: NOW - DAY }))).toBe('ok');
    expect(await judge(alice, await grant(alice, bob, { notBefore: NOW + DAY }))).toBe('ok');
    expect(await judge(shop, written, { revoked: [idOf(allowance), idOf(bob.certificate)] })).toBe(
      'ok',
    );
    expect(await judge(shop, written, { revoked: [idOf(shop.certificate)] })).toBe('revoked');
  });

  test('does not need its target to have all its participants', async () => {
    const proofs = [await realm.consent(alice, shop, { participants: [alice.name, bob.name] })];
    expect(await judge(alice, await realm.request(alice, shop, { proofs }))).toBe('ok');
  });

  test('needs a target that is whole, truly signed and well linked', async () => {
    expect(await judge(bob, idOf(written))).toBe('missing_proof');
    expect(await judge(mallory, tamper(written, { to: mallory.name }))).toBe('bad_signature');
    expect(await judge(mallory, await cheque(mallory, shop, { proofs: [allowance] }))).toBe(
      'wrong_recipient',
    );
  });
});
