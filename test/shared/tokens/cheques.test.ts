import { describe, expect, test } from 'vitest';
import { createVerifier } from '../../../client/verify.js';
import { openCheques } from '../../support/cheques.js';
import { allow, assign, DAY, NOW, outcome, pay } from '../../support/realm.js';

const realm = await openCheques();
const { alice, bob, bank, shop, mallory, cheque, consent, grant, guarantee, redeem, request } =
  realm;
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

describe('a redemption', () => {
  test.each([
    ['for less', { rights: pay('0.01 GBP') }, 'ok'],
    ['for whatever the cheque says', { rights: { actions: ['pay'] } }, 'ok'],
    ['for more', { rights: pay('125.01 GBP') }, 'rights_exceeded'],
    ['in another currency', { rights: pay('1.00 EUR') }, 'currency_mismatch'],
    [
      'against its own limits',
      { rights: { ...pay('1 GBP'), payees: [bob.name] } },
      'rights_exceeded',
    ],
    ['from another account', { object: 'account:bob@bank.test' }, 'objective_mismatch'],
    ['to someone other than the bank', { to: bob.name }, 'wrong_recipient'],
    ['that is paid for', { payment: guaranteed }, 'bad_link'],
    ['of a guarantee and its cheque', { proofs: [guaranteed, written] }, 'bad_link'],
  ])('%s is judged', async (_, claims, code) => {
    expect(atBank(await redeem([guaranteed], claims))).toBe(code);
  });

  test("is the payee's alone", async () => {
    expect(atBank(await request(mallory, bank, { proofs: [guaranteed] }))).toBe('wrong_recipient');
  });

  test('needs a guarantee or a policy, and is held to a policy that is given', async () => {
    expect(atBank(await redeem([written]))).toBe('not_authorised');
    expect(atBank(await redeem([guaranteed]), { policy: holderOnly })).toBe('ok');
    expect(atBank(await redeem([guaranteed]), { policy: allow(['pay'], shop.name) })).toBe(
      'not_authorised',
    );
  });

  test('is judged by the face amount, however little it asks for', async () => {
    const part = await redeem([written], { rights: pay('1.00 GBP') });
    const upTo = (amount) => ({ policy: allow(['pay'], alice.name, { upTo: pay(amount).amount }) });
    expect(atBank(part, upTo('125.00 GBP'))).toBe('ok');
    expect(atBank(part, upTo('124.99 GBP'))).toBe('not_authorised');
    expect(atBank(part, upTo('999 EUR'))).toBe('not_authorised');
  });
});

describe('a consent to a cheque', async () => {
  const policy = allow(['pay'], { all: [alice.name, bob.name] });
  const agree = (actor, claims) => consent(actor, bank, { proofs: [written], ...claims });
  const judge = async (agreed) => [
    atBank(await redeem([written, agreed]), { policy }),
    atBank(await redeem([await guarantee([written, agreed])]), { policy }),
  ];
  const lent = (details) => grant(bob, mallory, { details });

  test.each([
    ['as it stands', 'ok', () => agree(bob)],
    ['with a note of its own', 'ok', () => agree(bob, { details: { note: 'seen' } })],
    ['from its own signer', 'not_authorised', () => agree(alice)],
    [
      'to another cheque',
      'objective_mismatch',
      async () => agree(bob, { proofs: [await cheque(alice, shop)] }),
    ],
    ['for another amount', 'objective_mismatch', () => agree(bob, { rights: pay('124.00 GBP') })],
    [
      'with another reference',
      'objective_mismatch',
      () => agree(bob, { details: { reference: 'order-8' } }),
    ],
    ['addressed to the payee', 'wrong_recipient', () => agree(bob, { to: shop.name })],
    ['that does not point at it', 'bad_link', () => agree(bob, { proofs: [] })],
    [
      'that leaves its signer out',
      'objective_mismatch',
      () => agree(bob, { participants: [bob.name] }),
    ],
    [
      'that lists someone absent',
      'not_authorised',
      () => agree(bob, { participants: [alice.name, bob.name, shop.name] }),
    ],
  ])('%s: %s', async (_, code, build) => {
    expect(await judge(await build())).toEqual([code, code]);
  });

  test("from a delegate holds the cheque to the details of the delegate's grant", async () => {
    const under = async (details) =>
      judge(await agree(mallory, { proofs: [written, await lent(details)], details }));
    expect(await under({ reference: 'order-7' })).toEqual(['ok', 'ok']);
    for (const details of [{ reference: 'order-8' }, { project: 'apollo' }]) {
      expect(await under(details)).toEqual(['objective_mismatch', 'objective_mismatch']);
    }
  });

  test('needs all its participants under a guarantee, a receipt or a paid request, with no policy', async () => {
    const short = await guarantee([
      written,
      await agree(bob, { participants: [alice.name, bob.name, shop.name] }),
    ]);
    const receipt = await realm.receipt(await redeem([short]));
    const paid = await request(alice, shop, { object: 'report', payment: short });
    expect(outcome(atShop(short))).toBe('not_authorised');
    expect(atBank(receipt, { audience: alice.name })).toBe('not_authorised');
    expect(atBank(paid, { audience: shop.name, policy: () => true })).toBe('not_authorised');
  });

  test('counts in a role', async () => {
    const directors = allow(['pay'], { all: [alice.name, { role: 'director', by: alice.name }] });
    const agreed = await agree(bob, { as: [await assign(alice, bob, 'director')] });
    expect(atBank(await redeem([written, agreed]), { policy: directors })).toBe('ok');
  });
});

describe('a limit left out of a grant is inherited', async () => {
  const limits = { ...pay('50 GBP'), budget: pay('40 GBP').amount, payees: [shop.name] };
  const first = await grant(alice, bob, { rights: limits });
  const spend = async (rights, amount, to = shop, more = []) => {
    const second = await grant(bob, mallory, {
      rights: { actions: ['pay'], ...rights },
      proofs: [first],
    });
    const bundle = await cheque(mallory, to, { rights: pay(amount), proofs: [second, ...more] });
    return atBank(bundle, { audience: to.name, policy: holderOnly });
  };

  test.each(
    [
      [{}, '40.00 GBP', shop, 'ok'],
      [{}, '40.01 GBP', shop, 'rights_exceeded'],
      [{}, '1.00 EUR', shop, 'currency_mismatch'],
      [{}, '1.00 GBP', bob, 'rights_exceeded'],
      [pay('10 GBP'), '10.01 GBP', shop, 'rights_exceeded'],
      [pay('50.01 GBP'), '1.00 GBP', shop, 'rights_exceeded'],
      [{ budget: pay('40.01 GBP').amount }, '1.00 GBP', shop, 'rights_exceeded'],
      [{ payees: [shop.name, bob.name] }, '1.00 GBP', shop, 'rights_exceeded'],
    ].map(([rights, amount, to, code]) => [rights, amount, code, to]),
  )('under %j, a cheque for %s: %s', async (rights, amount, code, to) => {
    expect(await spend(rights, amount, to)).toBe(code);
  });

  test('a cheque that rests on two grants satisfies both', async () => {
    const other = (rights) => grant(alice, mallory, { rights });
    expect(await spend({}, '6 GBP', shop, [await other(pay('5 GBP'))])).toBe('rights_exceeded');
    const elsewhere = await other({ actions: ['pay'], payees: [bob.name] });
    expect(await spend({}, '1 GBP', shop, [elsewhere])).toBe('rights_exceeded');
    expect(await spend({}, '1 GBP', bob, [elsewhere])).toBe('rights_exceeded');
  });

  test('a request that states no amount cannot draw on a budget', async () => {
    const proofs = [
      await grant(alice, bob, { rights: { actions: ['pay'], budget: limits.budget } }),
    ];
    const bundle = await request(bob, bank, { rights: { actions: ['pay'] }, proofs });
    expect(atBank(bundle, { policy: holderOnly })).toBe('rights_exceeded');
  });
});
