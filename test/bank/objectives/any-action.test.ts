import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';
import { tally, times } from '../../support/crowd.js';

let bank;
beforeAll(async () => {
  bank = await openBank();
});

describe.each(['hosted', 'EdDSA'])('two physicians with %s keys admit a patient', (key) => {
  let hospital, ward, sam, jo, kim, physician;
  const fred = { object: 'patient:fred', rights: { actions: ['admit'] }, details: { ward: '7' } };
  const setRule = (more = {}) =>
    ward.setPolicy({
      object: 'patient:*',
      policy: {
        rules: [{ actions: ['admit'], require: { atLeast: 2, of: [physician] }, ...more }],
      },
    });
  const lastEvent = async (person) => (await all(person.listEvents())).at(-1);

  beforeEach(async () => {
    [hospital, ward, sam, jo, kim] = await times(5, () => bank.person('person', { key }));
    physician = { role: 'physician', by: hospital.name };
    await Promise.all(
      [sam, jo, kim].map(({ name }) => hospital.assignRole({ to: name, role: 'physician' })),
    );
    await setRule();
  });

  it('in series, with a receipt, and each request once', async () => {
    const roles = await sam.listRoles({ direction: 'received' });
    const consent = await sam.consent({ to: jo.name, ...fred, as: [roles.items[0].id] });
    expect((await jo.listConsents({ direction: 'received' })).items).toMatchObject([
      { id: consent.id },
    ]);
    const { id, bundle } = await jo.request({ to: ward.name, ...fred, proofs: [consent.id] });
    const decision = await ward.decide({ bundle });
    expect(decision).toMatchObject({
      id,
      ...fred,
      requester: jo.name,
      voices: [jo.name, sam.name],
      policyVersion: 1,
    });
    expect(
      bank.verifier.verify(decision.receipt, { audience: ward.name, now: bank.time() }).ok,
    ).toBe(true);
    expect(await lastEvent(sam)).toMatchObject({ type: 'action.allowed', subject: { id } });
    expect((await sam.getDecision({ id })).at).toBe(decision.at);
    expect(await codeOf(kim.getDecision({ id }))).toBe('not_found');
    expect(await codeOf(ward.decide({ bundle }))).toBe('already_spent');
  });

  it('in parallel, spending the objective once however many requests race', async () => {
    const consents = [
      await sam.consent({ to: ward.name, ...fred }),
      await jo.consent({ to: ward.name, ...fred }),
    ];
    expect(await jo.getObjective({ id: consents[1].objective })).toMatchObject({
      status: 'agreed',
      agreed: [sam.name, jo.name],
    });
    const requests = await times(8, () =>
      jo.request({ to: ward.name, ...fred, proofs: consents.map(({ id }) => id) }),
    );
    expect(
      tally(await Promise.all(requests.map(({ id }) => codeOf(ward.decide({ request: id }))))),
    ).toEqual({ ok: 1, already_spent: 7 });
    expect(await codeOf(kim.consent({ to: ward.name, ...fred }))).toBe('already_spent');
  });

  it('through the authority, when the policy names it', async () => {
    await setRule({ assembledBy: ['joint-authority'] });
    await sam.consent({ to: ward.name, ...fred });
    const { request } = await jo.consent({ to: ward.name, ...fred });
    expect(await ward.decide({ request })).toMatchObject({
      requester: 'joint-authority@bank.test',
      policyVersion: 2,
    });
  });

  it('through the authority, which asks on if the rule that is met is not its to assemble', async () => {
    const rules = [
      { actions: fred.rights.actions, require: sam.name, assembledBy: [ward.name] },
      { actions: fred.rights.actions, require: { all: [sam.name, kim.name] } },
    ];
    await ward.setPolicy({ object: fred.object, policy: { rules } });
    const { objective, missing } = await sam.consent({ server: ward.name, ...fred });
    expect(missing).toEqual([kim.name]);
    expect((await kim.listWaiting()).items.map(({ id }) => id)).toContain(objective);
    expect(await kim.consent({ objective })).toHaveProperty('request');
  });

  it('through the authority, which shows who is waited for and records a refusal', async () => {
    const { objective, missing } = await sam.consent({ server: ward.name, ...fred });
    expect(missing).toEqual([physician]);
    expect(await lastEvent(kim)).toMatchObject({
      type: 'consent.wanted',
      subject: { id: objective },
    });
    expect(await kim.refuseConsent({ id: objective })).toMatchObject({
      status: 'collecting',
      refused: [kim.name],
    });
    expect(await lastEvent(sam)).toMatchObject({
      type: 'objective.refused',
      data: { by: kim.name },
    });
    expect((await kim.listWaiting()).items).toEqual([]);
    expect((await jo.listWaiting()).items).toMatchObject([
      { id: objective, object: fred.object, agreed: [sam.name], refused: [kim.name] },
    ]);
    expect(await codeOf(hospital.getObjective({ id: objective }))).toBe('not_found');

    bank.advance(7 * 86_400);
    const { request } = await jo.consent({ objective });
    expect(await lastEvent(ward)).toMatchObject({ type: 'objective.assembled', data: { request } });
    await ward.decide({ request });
    expect((await sam.getObjective({ id: objective })).status).toBe('carried_out');
  });

  it('assembles once when the last two consents race', async () => {
    const { objective } = await sam.consent({ server: ward.name, ...fred });
    const answers = await Promise.all([jo, kim].map((person) => person.consent({ objective })));
    const { items } = await ward.listRequests({ direction: 'received' });
    expect(items).toHaveLength(1);
    expect(answers.map(({ request }) => request)).toEqual([items[0].id, items[0].id]);
  });

  it('does not join consents to different patients, or one physician twice', async () => {
    await sam.consent({ server: ward.name, ...fred });
    expect((await sam.consent({ server: ward.name, ...fred })).missing).toEqual([physician]);
    expect(
      (await jo.consent({ server: ward.name, ...fred, object: 'patient:wilma' })).missing,
    ).toEqual([physician]);
    expect(await codeOf(hospital.consent({ server: ward.name, ...fred }))).toBe('not_authorised');
  });

  it('waits for exactly the listed participants', async () => {
    const { objective } = await sam.consent({
      server: ward.name,
      ...fred,
      participants: [sam.name, jo.name],
    });
    expect(await codeOf(kim.consent({ objective }))).toBe('not_found');
    expect(
      await codeOf(kim.consent({ server: ward.name, ...fred, participants: [sam.name, jo.name] })),
    ).toBe('objective_mismatch');
    expect(await codeOf(ward.decide({ request: (await jo.consent({ objective })).request }))).toBe(
      'ok',
    );
  });

  it('refuses a request whose consent was revoked, tells those involved, and assembles afresh', async () => {
    const { id, objective } = await sam.consent({ server: ward.name, ...fred });
    const { request } = await jo.consent({ objective });
    await sam.revoke({ target: id });
    expect(await codeOf(ward.decide({ request }))).toBe('revoked');
    expect(await lastEvent(jo)).toMatchObject({
      type: 'action.refused',
      data: { code: 'revoked' },
    });
    expect(await codeOf(ward.decide({ request: (await kim.consent({ objective })).request }))).toBe(
      'ok',
    );
  });

  it('judges by the current policy', async () => {
    const { bundle } = await sam.request({ to: ward.name, ...fred });
    expect(await codeOf(ward.decide({ bundle }))).toBe('not_authorised');
    await ward.setPolicy({
      object: fred.object,
      policy: { rules: [{ actions: ['admit'], require: physician }] },
    });
    expect(await codeOf(ward.decide({ bundle }))).toBe('ok');
    expect((await all(ward.listPolicies())).map(({ object }) => object).sort()).toEqual([
      'patient:*',
      'patient:fred',
    ]);
  });
});

it("keeps each server's policies to itself, and never decides about an account", async () => {
  const [alice, server, rival] = await times(3, () => bank.person('person', { pounds: 5 }));
  const anything = { rules: [{ actions: ['read', 'pay'], require: alice.name }] };
  await rival.setPolicy({ object: '*', policy: anything });
  const { bundle } = await alice.request({
    to: server.name,
    object: 'file:a',
    rights: { actions: ['read'] },
  });
  expect(await codeOf(server.decide({ bundle }))).toBe('not_authorised');
  expect(await codeOf(rival.decide({ bundle }))).toBe('wrong_recipient');
  expect(await codeOf(rival.setPolicy({ object: alice.object, policy: anything }))).toBe(
    'not_authorised',
  );
  const payment = await alice.request({
    to: rival.name,
    object: alice.object,
    rights: { actions: ['pay'], amount: gbp(1) },
  });
  expect(await codeOf(rival.decide({ bundle: payment.bundle }))).toBe('not_authorised');
});

it('charges a budget for any action that states an amount', async () => {
  const [owner, agent, server] = await times(3, () => bank.person('person'));
  await server.setPolicy({
    object: 'cloud',
    policy: { rules: [{ actions: ['rent'], require: owner.name }] },
  });
  const { id } = await owner.grant({
    to: agent.name,
    object: 'cloud',
    rights: { actions: ['rent'], budget: gbp(10) },
  });
  const rent = async (pounds) =>
    server.decide({
      request: (
        await agent.request({
          to: server.name,
          object: 'cloud',
          rights: { actions: ['rent'], amount: gbp(pounds) },
          proofs: [id],
        })
      ).id,
    });
  expect([await codeOf(rent(6)), await codeOf(rent(6)), await codeOf(rent(4))]).toEqual([
    'ok',
    'budget_exceeded',
    'ok',
  ]);
});
