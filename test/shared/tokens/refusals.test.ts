// A refusal gives its code, the rule that is broken, and the token that breaks it.
import { describe, expect, test } from 'vitest';
import { certify, createEnrolment, idOf } from '../../../client/verify.js';
import { REFUSALS } from '../../../shared/saproxy/refusal.js';
import { openSelfSigned, trustRoots } from '../../../shared/saproxy/signatures.js';
import { gbp, refusalBy } from '../../support/cheque-state.js';
import { openCheques } from '../../support/cheques.js';
import { resign } from '../../support/forgery.js';
import { allow, assign, NOW, pay, revoke, signed } from '../../support/realm.js';

const realm = await openCheques();
const { root, alice, bob, bank, shop, cheque, consent, grant, guarantee, redeem, request } = realm;
const written = await cheque(alice, shop, { details: { reference: '7' } });
const guaranteed = await guarantee([written]);
const lent = await grant(alice, bob);
const role = await assign(alice, bob, 'clerk');
const agreed = await consent(bob, bank, { proofs: [written] });
const joint = await consent(bob, shop);
const asked = await request(alice, shop);
const paying = (limits) => ({ rights: { actions: ['pay'], ...limits } });
const under = async (limits, claims?, sign = cheque) =>
  sign(bob, shop, { proofs: [await grant(alice, bob, paying(limits))], ...claims });
const receiptOf = (proofs) =>
  signed(bank, { kind: 'receipt', to: shop.name, proofs, details: { at: '2030-01-01T00:00:00Z' } });

/** Each row's function gives a bundle whose top breaks the rule, or a bundle and the token that does. */
function refusedAs(code, rows) {
  describe(code, () => {
    test.each(rows)('%s', async (words, build) => {
      const [bundle, culprit = bundle] = [await build()].flat();
      const result = realm.verify(bundle, { audience: shop.name });
      expect({ ...result, rule: result.rule?.replaceAll('@bank.test', '') }).toMatchObject({
        code,
        rule: expect.stringContaining(words),
        token: idOf(culprit),
      });
    });
  });
}

refusedAs('bad_link', [
  ['a grant rests only on grants', () => grant(bob, shop, { proofs: [lent, joint] })],
  ['a cheque rests only on grants', () => cheque(bob, shop, { proofs: [lent, role] })],
  ['a consent rests only on grants', () => consent(bob, shop, { proofs: [lent, joint] })],
  ['after the cheque that it agrees to', () => consent(bob, bank, { proofs: [lent, written] })],
  ['a consent rests only on grants, after', () => consent(bob, bank, { proofs: [guaranteed] })],
  ['a guarantee rests on one cheque', () => guarantee([written, agreed, joint])],
  ['then consents to it', () => guarantee([lent])],
  ['a redemption rests on one guarantee', () => redeem([guaranteed, agreed])],
  ['or one cheque and consents to it', () => redeem([written, agreed, lent])],
  ['a request rests on grants', () => request(bob, shop, { proofs: [lent, role] })],
  ['consents that are not to a cheque', () => request(bob, shop, { proofs: [joint, agreed] })],
  ['a receipt rests on one request', () => receiptOf([asked, lent])],
  ['as may not point at a grant', () => grant(bob, shop, { as: [lent] })],
  ['payment may not point at a cheque', () => request(alice, shop, { payment: written })],
  ['as may not point at a guarantee', () => request(alice, shop, { as: [guaranteed] })],
  ['as may not point at a certificate', () => grant(bob, shop, { as: [alice.certificate] })],
  ['payment may not point at a role', () => request(bob, shop, { payment: role })],
  ['a guarantee cannot be revoked', () => revoke(bank, guaranteed)],
  [
    'a certificate is not signed in a role',
    async () => {
      const as = [await assign(alice, { name: 'root@bank.test' }, 'clerk')];
      const draft = { kind: 'certificate', to: shop.name, key: shop.signer.publicKey, as };
      return `${await signed(root, draft)}~${as[0]}`;
    },
  ],
]);

refusedAs('wrong_recipient', [
  ['alice shows a role that was assigned to bob', () => grant(alice, shop, { as: [role] })],
  ['the grant is to bob, which shop does not show', () => cheque(shop, shop, { proofs: [lent] })],
  ['to shop, so bob cannot redeem it', () => request(bob, bank, { proofs: [written] })],
  ['the request must be to bank', () => request(shop, shop, { proofs: [written] })],
  ["addressed to the cheque's signer", () => guarantee([written], { to: bob })],
  ['not from the requester', () => request(bob, shop, { payment: guaranteed })],
  ['this is for bob, not shop', () => lent],
  [
    'the consent is to shop, who is not the requester or the server',
    async () => [await request(alice, bank, { proofs: [joint] }), joint],
  ],
]);

refusedAs('wrong_signer', [
  ['the guarantee is signed by bob, not by bank', () => guarantee([written], { by: bob })],
]);

refusedAs('objective_mismatch', [
  ['about "land", but rests on "account:alice"', () => under({}, { object: 'land' }, request)],
  ["repeats its cheque's rights", () => consent(bob, bank, { proofs: [written], ...paying({}) })],
  [
    'differ on the detail "reference"',
    () => consent(bob, bank, { proofs: [written], details: { reference: '8' } }),
  ],
  [
    'the cheque must repeat the detail "job" of the grant',
    async () => cheque(bob, shop, { proofs: [await grant(alice, bob, { details: { job: '1' } })] }),
  ],
  [
    'the consent is to another cheque',
    async () => [await guarantee([await cheque(alice, shop), agreed]), agreed],
  ],
  ['bob is not a listed participant', () => consent(bob, shop, { participants: [alice.name] })],
  ...[
    ['do not state the same object, rights and details', { rights: pay('126 GBP') }],
    ['list different participants', { participants: [alice.name, bob.name] }],
  ].map(([words, claims]) => [
    words,
    async () => {
      const odd = await consent(alice, shop, claims);
      return [await request(shop, shop, { proofs: [joint, odd] }), odd];
    },
  ]),
]);

refusedAs('rights_exceeded', [
  ['a final grant may not be passed on', () => under({ final: true }, {}, grant)],
  ['the action "pay" was not given', () => under({ actions: ['read'] })],
  ['125.00 GBP is more than the cap of 1.00 GBP', () => under({ amount: gbp(100) })],
  ['more than the budget of', () => under({ budget: gbp(100) })],
  ['more than the daily allowance of', () => under({ perDay: gbp(100) })],
  ['more than the weekly allowance of', () => under({ perWeek: gbp(100) })],
  ['more than the monthly allowance of', () => under({ perMonth: gbp(100) })],
  ['a use of a budget must state its amount', () => under({ budget: gbp(1) }, paying({}), request)],
  ['shop is not among the allowed payees', () => under({ payees: [bank.name] })],
  [
    'paying shop was not allowed',
    () => under({ payees: [bank.name] }, paying({ payees: [shop.name] }), grant),
  ],
  [
    'is not among the allowed payees',
    async () => {
      const limited = await grant(alice, bob, paying({ payees: [bank.name] }));
      return consent(bob, bank, { proofs: [written, limited] });
    },
  ],
]);

refusedAs('currency_mismatch', [
  ['GBP rests on a limit in EUR', () => under({ amount: pay('200 EUR').amount })],
]);

refusedAs('not_authorised', [
  ['shop may not revoke this grant', () => revoke(shop, lent)],
  ['nothing allows a cheque without a policy or a guarantee', () => written],
]);

refusedAs('expired', [
  ['the grant expired at 2030-01-01T00:00:00Z', () => grant(alice, shop, { expiresAt: NOW })],
]);

refusedAs('not_yet_valid', [
  ['not valid before 2030-01-01T00:01:01Z', () => grant(alice, shop, { notBefore: NOW + 61 })],
]);

refusedAs('missing_proof', [
  [`proofs points at ${'0'.repeat(64)}`, () => grant(bob, shop, { proofs: ['0'.repeat(64)] })],
]);

refusedAs('bad_signature', [["the grant's signature does not hold", () => resign(bank, lent, {})]]);

const certified = (by, name) => certify(by, name, shop.signer, { notBefore: NOW });

refusedAs('untrusted_issuer', [
  ['is from an unknown root', async () => (await certified(alice, shop.name)).certificate],
  ['is not a trusted root', () => createEnrolment('root@bank.test', shop.signer)],
  ['only root@far.test may certify', async () => (await certified(root, 'a@far.test')).certificate],
  ['a root is self-signed', async () => (await certified(root, 'root@bank.test')).certificate],
]);

refusedAs('malformed', [
  ['the bundle repeats a token', () => [`${lent}~${alice.certificate}`, alice.certificate]],
  ['nothing in the tree points at', () => [`${lent}~${shop.certificate}`, shop.certificate]],
]);

test.each([
  ['a grant', () => lent.split('~')[0]],
  ['a certificate that a root signed', () => alice.certificate],
  ['a certificate in a role', () => resign(root, root.certificate, { as: [idOf(role)] })],
])('%s is not taken for a self-signed certificate', async (_, build) => {
  const text = await build();
  const refusal = { code: 'malformed', token: idOf(text) };
  expect(refusalBy(() => openSelfSigned(text))).toMatchObject(refusal);
});

test('an enrolment is not taken for a root', async () => {
  const text = await createEnrolment(alice.name, alice.signer);
  const refusal = { code: 'untrusted_issuer', token: idOf(text) };
  expect(refusalBy(() => trustRoots([text]))).toMatchObject(refusal);
});

test.each([
  ['no rule of the policy allows this action', allow(['read'], alice.name)],
  ['the policy refuses this', () => false],
])('a refusal that no further voice could mend says so: %s', (words, policy) => {
  expect(realm.verify(asked, { audience: shop.name, policy })).toMatchObject({
    rule: expect.stringContaining(words),
    missing: [],
  });
});

test('every code has a sentence, for the title of its problem document', () => {
  for (const title of Object.values(REFUSALS)) expect(title).toMatch(/^[A-Z].*\.$/);
});
