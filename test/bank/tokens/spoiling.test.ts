// One party must not be able to block, cut short or pry into another's business.
import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { idOf } from '../../../client/index.js';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';
import { times } from '../../support/crowd.js';
import { redemptionDraft } from '../../support/drafts.js';

const DAY = 86_400;
let bank, acme, ann, ben, cat, eve, shop, director;
beforeAll(async () => {
  bank = await openBank();
});
beforeEach(async () => {
  acme = await bank.person('acme', { pounds: 1000 });
  [ann, ben, cat, eve, shop] = await times(5, () => bank.person('person', { key: 'ES256' }));
  await Promise.all(
    [ann, ben, cat].map(({ name }) => acme.assignRole({ to: name, role: 'director' })),
  );
  director = { role: 'director', by: acme.name };
});

describe('on a joint account', () => {
  beforeEach(() =>
    bank.operator.setAccountPolicy({
      id: acme.account,
      rules: [
        { actions: ['pay'], require: { atLeast: 2, of: [director] } },
        { actions: ['pay'], upTo: gbp(50), require: acme.name },
      ],
    }),
  );

  const consentTo = async (person, { bundle, amount }, more) =>
    person.consent({
      bundle: await person.sign({
        kind: 'consent',
        to: 'bank@bank.test',
        object: acme.object,
        rights: { actions: ['pay'], amount },
        ...more,
        proofs: [bundle, ...(more.proofs ?? [])],
      }),
    });

  it("a delegate cannot hold up the holder's cheque by listing participants", async () => {
    const grant = await acme.grant({
      to: eve.name,
      object: acme.object,
      rights: { actions: ['pay'] },
    });
    const cheque = await acme.writeCheque(acme.cheque(shop, 20));
    expect(
      await codeOf(
        consentTo(eve, cheque, {
          proofs: [grant.bundle],
          participants: [acme.name, 'nobody@bank.test'],
        }),
      ),
    ).toBe('not_authorised');
    expect(await codeOf(acme.guarantee({ cheque: cheque.id }))).toBe('ok');
  });

  it('half of the roles that one voice needs cannot start a list, even for the payee', async () => {
    const require = { all: [ann.name, { roles: [director, { role: 'cfo', by: acme.name }] }] };
    await bank.operator.setAccountPolicy({
      id: acme.account,
      rules: [{ actions: ['pay'], require }],
    });
    const cheque = await ann.writeCheque(acme.cheque(ben, 100));
    const as = [(await ben.listHeldRoles()).items[0].bundle];
    const participants = [ann.name, ben.name];
    expect(await codeOf(consentTo(ben, cheque, { participants, as }))).toBe('not_authorised');
  });

  it('a list of participants lapses with the consent of the director who made it', async () => {
    const cheque = await ann.writeCheque(acme.cheque(shop, 100));
    const participants = [ann.name, ben.name, eve.name, 'nobody@bank.test'];
    const { id } = await consentTo(ben, cheque, {
      participants,
      as: [(await ben.listHeldRoles()).items[0].bundle],
    });
    await consentTo(eve, cheque, { participants });
    await ben.revoke({ target: id });
    expect(await codeOf(consentTo(eve, cheque, { participants }))).toBe('not_authorised');
    await cat.consent({ cheque: cheque.id });
    expect(await codeOf(ann.guarantee({ cheque: cheque.id }))).toBe('ok');
  });

  it.each(['consent', 'role'])(
    'a list whose %s is revoked tells those on it nothing',
    async (kind) => {
      const cheque = await ann.writeCheque(acme.cheque(shop, 100));
      const participants = [ann.name, ben.name, eve.name];
      const [role] = (await ben.listHeldRoles()).items;
      const { id } = await consentTo(ben, cheque, { participants, as: [role.bundle] });
      await (kind === 'role' ? acme.revoke({ target: role.id }) : ben.revoke({ target: id }));
      await shop.revoke({ target: cheque.id });
      expect(await codeOf(consentTo(eve, cheque, { participants }))).toBe('not_authorised');
    },
  );

  it.each([
    ['stopped', ({ id }) => ann.revoke({ target: id })],
    ['revoked', (_, role) => acme.revoke({ target: role.id })],
    ['suspended', () => bank.operator.suspend({ name: ann.name })],
  ])('a participant is told that the cheque is %s, and a stranger is not', async (code, fell) => {
    const cheque = await ann.writeCheque(acme.cheque(shop, 100));
    const participants = [ann.name, ben.name, eve.name];
    const as = [(await ben.listHeldRoles()).items[0].bundle];
    await consentTo(ben, cheque, { participants, as });
    await fell(cheque, (await ann.listHeldRoles()).items[0]);
    expect(await codeOf(consentTo(eve, cheque, { participants }))).toBe(code);
    const stranger = await bank.person('stranger', { key: 'ES256' });
    expect(await codeOf(consentTo(stranger, cheque, {}))).toBe('not_authorised');
  });

  it('the consents to a lapsed list count again when a director takes it up', async () => {
    const cheque = await ann.writeCheque(acme.cheque(shop, 100));
    const participants = [ann.name, ben.name, eve.name];
    const as = [(await ben.listHeldRoles()).items[0].bundle];
    const { id } = await consentTo(ben, cheque, { participants, as });
    await consentTo(eve, cheque, { participants });
    await ben.revoke({ target: id });
    await consentTo(ben, cheque, { participants, as });
    expect(await codeOf(ann.guarantee({ cheque: cheque.id }))).toBe('ok');
  });

  it('a list of participants is not dropped as a repeat of a consent that had none', async () => {
    const cheque = await ann.writeCheque(acme.cheque(shop, 100));
    const as = [(await ben.listHeldRoles()).items[0].bundle];
    await consentTo(ben, cheque, { as });
    const participants = [ann.name, ben.name, cat.name];
    expect(await codeOf(consentTo(ben, cheque, { as, participants }))).toBe('objective_mismatch');
  });

  it('a consent that is not needed does not cut the guarantee short', async () => {
    for (const [signer, pounds] of [
      [ann, 100],
      [acme, 20],
    ]) {
      const { id, expiresAt } = await signer.writeCheque(acme.cheque(shop, pounds));
      await ben.consent({ cheque: id, expiresAt: bank.time(20) });
      await cat.consent({ cheque: id });
      expect((await signer.guarantee({ cheque: id })).expiresAt).toBe(expiresAt);
    }
  });

  it('a second consent is answered with the first, so that revoking it withdraws all', async () => {
    const { id } = await ann.writeCheque(acme.cheque(shop, 100));
    const [first, second] = [await ben.consent({ cheque: id }), await ben.consent({ cheque: id })];
    expect(second).toMatchObject({ id: first.id, replayed: true });
    await ben.revoke({ target: second.id });
    expect(await codeOf(ann.guarantee({ cheque: id }))).toBe('not_authorised');
  });

  it('a later date makes no second consent, if the first lasts as long as the cheque can', async () => {
    const terms = { to: eve.name, object: acme.object, rights: { actions: ['pay'] } };
    const grant = await ann.grant({ ...terms, expiresAt: bank.time(600) });
    const more = { proofs: [grant.id], expiresAt: bank.time(DAY) };
    const { id: cheque } = await eve.writeCheque(acme.cheque(shop, 100, more));
    const first = await ben.consent({ cheque, expiresAt: bank.time(600) });
    expect((await ben.consent({ cheque })).id).toBe(first.id);
  });

  it('a late renewal is kept, though the cheque outlasts the first consent by little', async () => {
    const terms = { to: eve.name, object: acme.object, rights: { actions: ['pay'] } };
    const as = [(await ann.listHeldRoles()).items[0].id];
    const grant = await ann.grant({ ...terms, as, expiresAt: bank.time(3200) });
    const more = { proofs: [grant.id], expiresAt: bank.time(DAY) };
    const { id: cheque } = await eve.writeCheque(acme.cheque(shop, 100, more));
    await ben.consent({ cheque, expiresAt: bank.time(3000) });
    bank.advance(2900);
    await ben.consent({ cheque, expiresAt: bank.time(3000) });
    bank.advance(200);
    expect(await codeOf(eve.guarantee({ cheque }))).toBe('ok');
  });

  it("a director's hosted delegate can consent with the director's voice", async () => {
    const deputy = await bank.person('deputy');
    const grant = await ben.grant({
      to: deputy.name,
      object: acme.object,
      rights: { actions: ['pay'] },
      as: [(await ben.listHeldRoles()).items[0].id],
    });
    const { id } = await ann.writeCheque(acme.cheque(shop, 100));
    expect(await codeOf(deputy.consent({ cheque: id }))).toBe('not_found');
    expect((await deputy.consent({ cheque: id, proofs: [grant.id] })).missing).toBeUndefined();
  });

  it('neither junk roles nor expired ones crowd out a real one', async () => {
    const junk = await bank.person('zz');
    for (let index = 0; index < 110; index += 10) {
      await times(10, (each) => junk.assignRole({ to: ben.name, role: `junk${index + each}` }));
      await times(10, () =>
        acme.assignRole({ to: ben.name, role: 'director', expiresAt: bank.time(600) }),
      );
    }
    bank.advance(600);
    const { id } = await ann.writeCheque(acme.cheque(shop, 100));
    expect((await ben.listWaiting()).items).toMatchObject([{ id }]);
    for (const person of [ben, cat])
      expect((await all(person.listEvents({ limit: 100 }))).at(-1).type).toBe('consent.wanted');
    expect((await ben.consent({ cheque: id })).missing).toBeUndefined();
  });
});

describe('with the joint action authority', () => {
  const order = () => ({
    server: shop.name,
    object: 'order:1',
    rights: { actions: ['order'] },
    details: { constructor: 'x' },
  });
  const need = (atLeast) =>
    shop.setPolicy({
      object: '*',
      policy: { rules: [{ actions: ['order'], require: { atLeast, of: [director] } }] },
    });
  const decide = ({ request }) => codeOf(shop.decide({ request }));
  beforeEach(() => need(2));

  it('a post-dated consent, or one addressed elsewhere, is no veto', async () => {
    await ann.consent({ ...order(), notBefore: bank.time(300 * DAY) });
    expect(await decide(await ben.consent({ ...order(), expiresAt: bank.time(400 * DAY) }))).toBe(
      'not_yet_valid',
    );
    expect(await decide(await cat.consent(order()))).toBe('ok');

    const { server, ...other } = { ...order(), object: 'order:2', details: { server: shop.name } };
    await ann.consent({ to: server, ...other });
    await ben.consent({ server, ...other });
    expect(await decide(await cat.consent({ server, ...other }))).toBe('ok');
  });

  it('consenting again has it look again, after a revocation or a stricter policy', async () => {
    const { id, objective } = await ann.consent(order());
    const first = await ben.consent({ objective });
    await need(3);
    expect(await ben.consent({ objective })).toMatchObject({ id: first.id, missing: [director] });
    expect((await cat.listWaiting()).items).toMatchObject([{ id: objective }]);
    await cat.consent({ objective });
    await need(2);
    await ann.revoke({ target: id });
    expect(await decide(await ben.consent({ objective }))).toBe('ok');
  });

  it('a stranger cannot tell whether an objective was carried out, or use a consent by its id', async () => {
    const { id } = await ann.consent(order());
    await decide(await ben.consent(order()));
    expect(await codeOf(eve.consent(order()))).toBe('not_authorised');
    const { server, ...fields } = order();
    expect(
      await codeOf((await bank.person('hosted')).request({ to: server, ...fields, proofs: [id] })),
    ).toBe('not_found');
  });
});

it('a payee cannot pad its request until the payer can have no receipt', async () => {
  const { bundle, cheque } = await acme.pay(acme.cheque(shop, 1));
  let as = [];
  for (let depth = 0; depth < 14; depth++)
    as = [await shop.sign({ kind: 'role', to: shop.name, role: 'r', as })];
  expect(
    await codeOf(
      shop.redeem({ bundle: await shop.sign({ ...redemptionDraft(bank, acme, bundle), as }) }),
    ),
  ).toBe('too_large');
  await shop.redeem({ bundle });
  expect(await codeOf(acme.getReceipt({ id: cheque }))).toBe('ok');
});

it("a refused request does not put a widened grant on anyone's list", async () => {
  const rights = { actions: ['read'] };
  const given = await ann.grant({ to: eve.name, object: 'o', rights: { ...rights, final: true } });
  const passed = await eve.sign({
    kind: 'grant',
    to: ben.name,
    object: 'o',
    rights,
    proofs: [given.bundle],
  });
  const bundle = await eve.sign({
    kind: 'request',
    to: eve.name,
    object: 'o',
    rights,
    proofs: [passed],
  });
  expect(await codeOf(eve.decide({ bundle }))).toBe('rights_exceeded');
  expect(await codeOf(ben.getGrant({ id: idOf(passed) }))).toBe('not_found');
});

it('the inspector calls a cheque revoked only until the bank has guaranteed it', async () => {
  const [plain, promised] = [
    await acme.writeCheque(acme.cheque(shop, 1)),
    await acme.pay(acme.cheque(shop, 1)),
  ];
  await acme.revoke({ target: idOf(acme.certificate) });
  expect((await shop.inspect({ bundle: plain.bundle })).refusal).toMatchObject({
    code: 'revoked',
    token: idOf(acme.certificate),
  });
  expect((await shop.inspect({ bundle: promised.bundle })).refusal).toBeUndefined();
});
