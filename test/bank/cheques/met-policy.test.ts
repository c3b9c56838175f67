// Whenever consents that can be used meet an account's policy, the cheque is paid.

import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { auditTable } from '../../../audit/audit.js';
import { keys } from '../../../functions/store/layout.js';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';
import { times } from '../../support/crowd.js';
import { redemptionDraft } from '../../support/drafts.js';
import { editor } from '../../support/tampering.js';

const DAY = 86_400;

describe.each(['hosted', 'ES256'])('with %s keys', (key) => {
  let bank, acme, dee, don, dan, kim, lee, shop;
  beforeAll(async () => {
    bank = await openBank();
  });
  afterAll(async () => expect((await auditTable(bank.core.db)).findings).toEqual([]));
  beforeEach(async () => {
    acme = await bank.person('acme', { pounds: 10_000, requireGuarantee: false });
    [dee, don, dan, kim, lee, shop] = await times(6, () => bank.person('person', { key }));
  });

  const role = (name) => ({ role: name, by: acme.name });
  const assign = (to, role, more) => acme.assignRole({ to: to.name, role, ...more });
  const each = (...people) => ({ all: people.map(({ name }) => name) });
  const setRules = (...rules) =>
    bank.operator.setAccountPolicy({
      id: acme.account,
      rules: rules.map((require) => ({ actions: ['pay'], require })),
    });
  const allow = async (from, to, pounds, more) => {
    const rights = { actions: ['pay'], budget: gbp(pounds) };
    return (await from.grant({ to: to.name ?? to, object: acme.object, rights, ...more })).id;
  };
  const write = async (by, pounds, more) =>
    (await by.writeCheque(acme.cheque(shop, pounds, more))).id;
  const left = async (person, id) => (await person.getGrant({ id })).remaining.minor / 100;
  const waiting = async (person) => (await all(person.listWaiting())).map(({ id }) => id);
  const heard = async (person, type) =>
    (await all(person.listEvents())).filter((event) => event.type === type);
  /** Spends from Don's grant to Kim, with Dee. */
  const spend = async (grant, pounds) => {
    const cheque = await write(dee, pounds);
    await kim.consent({ cheque, proofs: [grant] });
    await dee.guarantee({ cheque });
  };

  it.each(['guaranteed', 'plain'])(
    'charges a budget beneath two tokens once, on a %s cheque',
    async (how) => {
      await setRules(each(dee, don));
      await Promise.all([kim, lee].map((clerk) => assign(clerk, 'clerk')));
      const grants = [await allow(dee, role('clerk'), 100), await allow(don, role('clerk'), 100)];
      const cheque = await write(kim, 60, { proofs: grants });
      expect([await waiting(dee), await waiting(don)]).toEqual([[cheque], [cheque]]);
      await lee.consent({ cheque, proofs: [grants[1]] });
      if (how === 'guaranteed') await kim.guarantee({ cheque });
      await shop.redeem({ cheque });
      expect([await left(dee, grants[0]), await left(don, grants[1])]).toEqual([40, 40]);
    },
  );

  it('shows the consents to a cheque while a slower clock could still take it', async () => {
    await setRules(each(dee, don));
    const id = await write(dee, 60, { expiresAt: bank.time(100) });
    const { bundle } = await don.consent({ cheque: id });
    bank.advance(101);
    const lapsed = await shop.getCheque({ id });
    expect(lapsed).toMatchObject({ status: 'expired', consents: [bundle] });
    expect(await codeOf(shop.redeem({ cheque: id }))).toBe('expired');
    bank.advance(60);
    expect(await shop.getCheque({ id })).not.toHaveProperty('consents');
  });

  describe.each([false, true])('under two rules (swapped: %s)', (swapped) => {
    let grant;
    beforeEach(async () => {
      const rules = [each(dee, don), each(dee, dan)];
      await setRules(...(swapped ? rules.toReversed() : rules));
      grant = await allow(don, kim, 100);
    });

    it('passes over a consent whose budget is spent, and asks the others', async () => {
      await spend(grant, 80);
      const cheque = await write(dee, 60);
      const { missing } = await kim.consent({ cheque, proofs: [grant] });
      expect(missing.toSorted()).toEqual([don.name, dan.name].sort());
      expect([await waiting(don), await waiting(dan)]).toEqual([[cheque], [cheque]]);
      await expect(dee.guarantee({ cheque })).rejects.toMatchObject({
        code: 'budget_exceeded',
        facts: { token: grant, missing },
      });
      await dan.consent({ cheque });
      expect(await codeOf(dee.guarantee({ cheque }))).toBe('ok');
    });

    it('charges no budget where a consent in person will do', async () => {
      const cheque = await write(dee, 60);
      await kim.consent({ cheque, proofs: [grant] });
      await dan.consent({ cheque });
      await dee.guarantee({ cheque });
      expect(await left(don, grant)).toBe(100);
    });
  });

  it('asks again when a budget is spent later, and takes the delegate on a new grant', async () => {
    await setRules(each(dee, don));
    const grant = await allow(don, kim, 100);
    const cheque = await write(dee, 60);
    await kim.consent({ cheque, proofs: [grant] });
    expect(await waiting(don)).toEqual([]);
    await spend(grant, 80);
    expect(await waiting(don)).toEqual([cheque]);
    await kim.consent({ cheque, proofs: [await allow(don, kim, 100)] });
    expect(await codeOf(dee.guarantee({ cheque }))).toBe('ok');
  });

  it('pays as much of a plain cheque as a budget can bear', async () => {
    await setRules(each(dee, don));
    const grant = await allow(don, kim, 100);
    await spend(grant, 80);
    const cheque = await write(dee, 60);
    await kim.consent({ cheque, proofs: [grant] });
    expect(await codeOf(shop.redeem({ cheque }))).toBe('budget_exceeded');
    await shop.redeem({ cheque, amount: gbp(20) });
    expect(await left(don, grant)).toBe(0);
  });

  it('charges nothing for a spare consent that the payee puts in', async () => {
    const payee = await bank.person('payee', { key: 'ES256' });
    await setRules(each(dee, don), each(dee, dan));
    const grant = await allow(don, kim, 100);
    const { id: cheque, bundle } = await dee.writeCheque(acme.cheque(payee, 60));
    const consents = [
      await kim.consent({ cheque, proofs: [grant] }),
      await dan.consent({ cheque }),
    ];
    const proofs = [bundle, ...consents.map((each) => each.bundle)];
    await payee.redeem({ bundle: await payee.sign({ ...redemptionDraft(bank, acme), proofs }) });
    expect(await left(don, grant)).toBe(100);
  });

  it('is caught by the audit if a record leaves out a consent, to hide its budget', async () => {
    await setRules(each(dee, don));
    const cheque = await write(dee, 60);
    await kim.consent({ cheque, proofs: [await allow(don, kim, 100)] });
    await shop.redeem({ cheque });
    const table = await editor(bank);
    await table.change(table.get(keys.cheque(cheque)), { consents: [], budgets: [] });
    const { findings } = await auditTable(bank.core.db).finally(table.restore);
    expect(JSON.stringify(findings)).toContain('the consents on record do not meet the policy');
  });

  it('counts a second consent in a new role, and asks for it', async () => {
    await setRules({ atLeast: 3, of: [role('director')] }, { all: [dee.name, role('cfo')] });
    await Promise.all([dee, don].map((person) => assign(person, 'director')));
    const cheque = await write(dee, 60);
    await don.consent({ cheque });
    expect(await waiting(don)).toEqual([]);
    await assign(don, 'cfo');
    expect(await waiting(don)).toEqual([cheque]);
    expect((await don.consent({ cheque })).missing).toBeUndefined();
    expect(await codeOf(dee.guarantee({ cheque }))).toBe('ok');
  });

  it('asks everyone who could finish it, when the writer fits two seats', async () => {
    await setRules({ all: [role('director'), dee.name] });
    await Promise.all([dee, don].map((person) => assign(person, 'director')));
    const cheque = await write(dee, 60);
    expect([await waiting(dee), await waiting(don)]).toEqual([[], [cheque]]);
    expect(await heard(don, 'consent.wanted')).toHaveLength(1);
    expect((await don.consent({ cheque })).missing).toBeUndefined();
  });

  it("asks the others when a delegate's chain is too long ever to be redeemed", async () => {
    await setRules(each(dee, don), each(dee, dan));
    let proofs = [await allow(don, kim, 100)];
    for (let more = 0; more < 12; more++) proofs = [await allow(kim, kim, 100, { proofs })];
    const cheque = await write(dee, 60);
    await kim.consent({ cheque, proofs });
    expect(await waiting(dan)).toEqual([cheque]);
    await dan.consent({ cheque });
    expect(await codeOf(dee.guarantee({ cheque }))).toBe('ok');
  });

  it("passes over delegates' consents that fit one by one, but not together", async () => {
    const sprawl = async (from, to) => {
      const terms = { to: to.name, object: acme.object, rights: { actions: ['pay'] } };
      let proofs = [(await from.grant(terms)).id];
      for (let layer = 0; layer < 6; layer++)
        proofs = await times(5, async () => (await to.grant({ ...terms, proofs })).id);
      return proofs;
    };
    await setRules(each(dee, don, dan));
    const cheque = await write(dee, 60);
    await kim.consent({ cheque, proofs: await sprawl(don, kim) });
    const { missing } = await lee.consent({ cheque, proofs: await sprawl(dan, lee) });
    expect(missing).toHaveLength(1);
    expect([...(await waiting(don)), ...(await waiting(dan))]).toEqual([cheque]);
    expect(await codeOf(dee.guarantee({ cheque }))).toBe('too_large');

    // It ends sooner than the others, which would otherwise make it the first to be left out.
    const proofs = [await allow(dan, lee, 100, { expiresAt: bank.time(DAY) })];
    await lee.consent({ cheque, proofs });
    await shop.redeem({ bundle: (await dee.guarantee({ cheque })).bundle });
    expect(await left(lee, proofs[0])).toBe(40);
  });

  it('makes room in a full collection for the consent that is needed', async () => {
    await setRules({ all: [dee.name, role('director'), role('cfo')] });
    await Promise.all([assign(don, 'director'), assign(dan, 'cfo')]);
    const cheque = await write(dee, 60);
    const consent = (days) => don.consent({ cheque, expiresAt: bank.time(days * DAY) });
    for (let days = 1; days <= 20; days++) await consent(days);
    expect(await codeOf(consent(21))).toBe('too_large');
    expect((await dan.consent({ cheque })).missing).toBeUndefined();
  });

  it('guarantees for the whole 30 days, though the writer is a clerk only until tomorrow', async () => {
    const rules = [
      { actions: ['pay'], upTo: gbp(100), require: role('clerk') },
      { actions: ['pay'], require: role('director') },
    ];
    await bank.operator.setAccountPolicy({ id: acme.account, rules });
    await Promise.all([
      assign(dee, 'director'),
      assign(dee, 'clerk', { expiresAt: bank.time(DAY) }),
    ]);
    const { expiresAt } = await dee.pay(acme.cheque(shop, 2000));
    expect(Date.parse(expiresAt)).toBeGreaterThan(+bank.time(29 * DAY));
  });

  it("pays from an allowance that a director gives on the directors' account", async () => {
    await setRules(role('director'));
    await assign(dee, 'director');
    const grant = await allow(dee, kim, 500);
    await kim.pay(acme.cheque(shop, 20, { proofs: [grant] }));
    expect(await left(kim, grant)).toBe(480);
  });

  it("takes a consent that starts on the cheque's date, and none later", async () => {
    await setRules(each(dee, don));
    const notBefore = bank.time(5 * DAY);
    const cheque = await write(kim, 60, {
      notBefore,
      proofs: [await allow(dee, kim, 100)],
    });
    expect((await don.consent({ cheque, expiresAt: bank.time(DAY) })).missing).toEqual([don.name]);
    expect(await codeOf(don.consent({ cheque, notBefore: bank.time(6 * DAY) }))).toBe(
      'not_yet_valid',
    );
    expect((await don.consent({ cheque, notBefore })).missing).toBeUndefined();
    await kim.guarantee({ cheque });
    expect(await codeOf(shop.redeem({ cheque }))).toBe('not_yet_valid');
    bank.advance(5 * DAY);
    expect(await codeOf(shop.redeem({ cheque }))).toBe('ok');
  });

  it.each(['insufficient_funds', 'budget_exceeded'])(
    "tells the signers once that the payee's guarantee failed as %s",
    async (code) => {
      await setRules(each(dee, don));
      const grant = await allow(don, kim, 100);
      const cheque = await write(dee, 60);
      await kim.consent({ cheque, proofs: [grant] });
      if (code === 'budget_exceeded') await spend(grant, 80);
      else await bank.operator.withdraw({ id: acme.account, amount: gbp(9990) });
      expect(await codeOf(dee.guarantee({ cheque }))).toBe(code);
      expect(await heard(dee, 'cheque.bounced')).toEqual([]);
      expect(await times(3, () => codeOf(shop.guarantee({ cheque })))).toEqual([code, code, code]);
      for (const person of [dee, don, kim, acme])
        expect(await heard(person, 'cheque.bounced')).toMatchObject([{ data: { code } }]);
    },
  );
});
