import { describe, expect, test } from 'vitest';
import { certify, createVerifier, idOf } from '../../../client/verify.js';
import { openCheques } from '../../support/cheques.js';
import { about, allow, assign, NOW, openRealm, outcome, sketch } from '../../support/realm.js';

const press = await openRealm('press.test');
const [ann, ben, eve, journal] = await press.cast('ann', 'ben', 'eve', 'journal');
const check = (bundle, policy, revoked) =>
  press.verify(bundle, { audience: journal.name, policy, revoked });

describe('2 and 5.1 Joint authors submit a paper', () => {
  const usual = { object: 'paper', rights: { actions: ['submit'] }, details: { draft: '3' } };
  const { consent, request } = about(usual);
  const policy = allow(['submit'], { all: [ann.name, ben.name] });
  const submit = async (second, claims) =>
    request(ann, journal, {
      proofs: [await consent(ann, journal), await consent(second, journal, claims)],
    });

  test('both authors agree to the same draft', async () => {
    const bundle = await submit(ben);
    expect(outcome(check(bundle, policy))).toBe('ok');
    expect(sketch(bundle)).toBe(`
request  ann → journal
│  submit paper; draft: 3
├─ consent  ann → journal
│     submit paper; draft: 3
└─ consent  ben → journal
      submit paper; draft: 3`);
  });

  test('a consent to another draft is refused', async () => {
    const bundle = await submit(ben, { details: { draft: '2' } });
    expect(outcome(check(bundle, policy))).toBe('objective_mismatch');
  });

  test('nobody stands in for an author', async () => {
    for (const bundle of [await submit(eve), await submit(ann), await request(ann, journal)]) {
      expect(check(bundle, policy)).toMatchObject({ code: 'not_authorised', missing: [ben.name] });
    }
  });
});

describe('2 Two forms of identification, from two realms', async () => {
  const [state, college] = await Promise.all([openRealm('state.test'), openRealm('college.test')]);
  const [office, registry] = [await state.enrol('office'), await college.enrol('registry')];
  const [passport, card] = [
    await assign(office, ann, 'citizen'),
    await assign(registry, ann, 'student'),
  ];
  const roles = [
    { role: 'citizen', by: office.name },
    { role: 'student', by: registry.name },
  ];
  const { consent, request } = about({ object: 'membership', rights: { actions: ['open'] } });
  const show = (as, proofs) => request(ann, journal, { as, proofs });
  const judge = (bundle, realms = [press, state, college]) =>
    outcome(
      createVerifier({ roots: realms.flatMap(({ roots }) => roots) }).verify(bundle, {
        audience: journal.name,
        policy: allow(['open'], { roles }),
        now: NOW,
      }),
    );

  test('one principal shows both', async () => {
    const bundle = await show([passport, card]);
    expect(judge(bundle)).toBe('ok');
    expect(sketch(bundle)).toBe(`
request  ann as citizen and student → journal
│  open membership
├─ role  office → ann
│     may act as citizen
└─ role  registry → ann
      may act as student`);
  });

  test('one form is not enough, even twice', async () => {
    expect(judge(await show([passport, await assign(office, ann, 'citizen')]))).toBe(
      'not_authorised',
    );
  });

  test('two people cannot show one each', async () => {
    const bens = await assign(registry, ben, 'student');
    expect(judge(await show([passport, bens]))).toBe('wrong_recipient');
    const vouched = await consent(ben, journal, { as: [bens] });
    expect(judge(await show([passport], [vouched]))).toBe('not_authorised');
  });

  test('both realms must be trusted', async () => {
    expect(judge(await show([passport, card]), [press, state])).toBe('untrusted_issuer');
  });

  test("one realm's root cannot certify a principal of the other", async () => {
    const impostor = await certify(state.root, registry.name, office.signer, { notBefore: NOW });
    const bundle = await show([passport, await assign(impostor, ann, 'student')]);
    expect(judge(bundle)).toBe('untrusted_issuer');
  });

  test('an assigner of the same name in another realm is someone else', async () => {
    const namesake = await assign(await state.enrol('registry'), ann, 'student');
    expect(judge(await show([passport, namesake]))).toBe('not_authorised');
  });
});

describe('2 A subscriber, authorised by an administrator whom a publisher authorised', async () => {
  const [publisher, admin] = await press.cast('publisher', 'admin');
  const { request } = about({ object: 'issue-7', rights: { actions: ['read'] } });
  const policy = allow(['read'], { role: 'subscriber', by: { role: 'admin', by: publisher.name } });
  const appointment = await assign(publisher, admin, 'admin');
  const read = async (by, as) =>
    request(ann, journal, { as: [await assign(by, ann, 'subscriber', as)] });

  test('the subscriber reads the journal', async () => {
    const bundle = await read(admin, [appointment]);
    expect(outcome(check(bundle, policy))).toBe('ok');
    expect(sketch(bundle)).toBe(`
request  ann as subscriber → journal
│  read issue-7
└─ role  admin as admin → ann
   │  may act as subscriber
   └─ role  publisher → admin
         may act as admin`);
  });

  test('an administrator must show its own appointment, by the publisher', async () => {
    const judge = async (by, as) => outcome(check(await read(by, as), policy));
    expect(await judge(admin)).toBe('not_authorised');
    expect(await judge(eve, [await assign(eve, eve, 'admin')])).toBe('not_authorised');
    expect(await judge(eve, [appointment])).toBe('wrong_recipient');
  });

  test('dismissing the administrator ends the subscriptions that it gave', async () => {
    const bundle = await read(admin, [appointment]);
    expect(outcome(check(bundle, policy, [idOf(appointment)]))).toBe('revoked');
  });
});

describe('5.1 A guaranteed cheque', async () => {
  const { alice, bob, bank, shop, cheque, guarantee, redeem, verify, roots } = await openCheques();
  const written = await cheque(alice, shop);
  const payment = await guarantee([written]);
  const { request } = about({ object: 'report', rights: { actions: ['read'] } });
  const serve = (bundle, { name } = shop, more = {}) =>
    verify(bundle, { audience: name, policy: () => true, ...more });

  test('the payee has the authority of both the client and the bank to withdraw', async () => {
    const bundle = await redeem([payment]);
    expect(outcome(verify(bundle, { audience: bank.name }))).toBe('ok');
    expect(sketch(bundle)).toBe(`
request  shop → bank
│  pay 125.00 GBP on account:alice
└─ guarantee  bank → alice
   │  the funds are held
   └─ cheque  alice → shop
         pay 125.00 GBP on account:alice`);
  });

  test('it is bound in with the request for a service, and comes out ready to check', async () => {
    const result = serve(await request(alice, shop, { payment }));
    expect(result.action).toMatchObject({ object: 'report', amount: undefined });
    expect(
      createVerifier({ roots }).verifyPayment(result.payment, { payee: shop.name, now: NOW }),
    ).toMatchObject({ ok: true, cheque: idOf(written) });
  });

  test('it pays only for a request from its signer to its payee', async () => {
    expect(outcome(serve(await request(bob, shop, { payment })))).toBe('wrong_recipient');
    expect(outcome(serve(await request(alice, bob, { payment }), bob))).toBe('wrong_recipient');
  });

  test('a bound payment is verified like any other', async () => {
    const paying = async (payment, more) =>
      outcome(serve(await request(alice, shop, { payment }), shop, more));
    expect(await paying(written)).toBe('bad_link');
    expect(await paying(await guarantee([written], { by: alice }))).toBe('wrong_signer');
    expect(await paying(await guarantee([written], { expiresAt: NOW }))).toBe('expired');
    expect(await paying(payment, { revoked: [idOf(written)] })).toBe('revoked');
  });

  test("paying does not stand in for the server's policy", async () => {
    const bundle = await request(alice, shop, { payment });
    expect(outcome(serve(bundle, shop, { policy: undefined }))).toBe('not_authorised');
    expect(outcome(serve(bundle, shop, { policy: allow(['read'], bob.name) }))).toBe(
      'not_authorised',
    );
  });
});
