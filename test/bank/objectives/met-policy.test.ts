// Whenever the live consents meet a server's policy there is a request that works.
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { auditTable } from '../../../audit/audit.js';
import { keys } from '../../../functions/store/layout.js';
import { createReader } from '../../../functions/store/reader.js';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';
import { times } from '../../support/crowd.js';
import { createRival } from '../../support/rival.js';
import { itemsIn } from '../../support/table.js';

const DAY = 86_400;

describe.each(['hosted', 'ES256'])('two of three, with %s keys', (key) => {
  let bank, cloud, dee, don, dan, kim, grant;
  const rival = createRival();
  const rent = (object = 'rack') => ({ object, rights: { actions: ['rent'], amount: gbp(60) } });
  const propose = (person, more) => person.consent({ server: cloud.name, ...rent(), ...more });
  const decide = ({ request }) => codeOf(cloud.decide({ request }));
  const waiting = async (person) => (await all(person.listWaiting())).map(({ id }) => id);
  const heard = async (person, type) =>
    (await all(person.listEvents())).filter((event) => event.type === type).length;
  const spendBudget = async () => {
    const details = { run: 'another' };
    await propose(dee, { details });
    expect(await decide(await propose(kim, { details, proofs: [grant] }))).toBe('ok');
  };

  beforeAll(async () => {
    bank = await openBank({ wrap: rival.wrap });
  });
  afterAll(async () => expect((await auditTable(bank.core.db)).findings).toEqual([]));
  beforeEach(async () => {
    [cloud, dee, don, dan, kim] = await times(5, () => bank.person('person', { key }));
    const require = { atLeast: 2, of: [dee.name, don.name, dan.name] };
    await cloud.setPolicy({ object: '*', policy: { rules: [{ actions: ['rent'], require }] } });
    const rights = { actions: ['rent'], budget: gbp(100) };
    grant = (await don.grant({ to: kim.name, object: 'rack', rights })).id;
  });

  it('passes over a consent whose budget is spent, and tells its signer the outcome too', async () => {
    await spendBudget();
    const { objective } = await propose(dee);
    expect((await kim.consent({ objective, proofs: [grant] })).request).toBeUndefined();
    expect([await waiting(don), await waiting(dan)]).toEqual([[objective], [objective]]);
    expect(await decide(await dan.consent({ objective }))).toBe('ok');
    expect([await heard(kim, 'action.allowed'), await heard(dan, 'action.allowed')]).toEqual([
      2, 1,
    ]);
  });

  it('asks again when the budget beneath its request is spent', async () => {
    const { objective } = await propose(dee);
    const first = await kim.consent({ objective, proofs: [grant] });
    expect(await waiting(dan)).toEqual([]);
    await spendBudget();
    expect(await decide(first)).toBe('budget_exceeded');
    expect(await waiting(dan)).toEqual([objective]);
    expect(await decide(await dan.consent({ objective }))).toBe('ok');
  });

  it.each(['spent', 'revoked', 'expired'])(
    'has a new request for whoever looks, once a consent beneath the first is %s',
    async (how) => {
      const { objective } = await propose(dee);
      const first = await kim.consent({ objective, proofs: [grant], expiresAt: bank.time(DAY) });
      expect((await dan.consent({ objective })).request).toBe(first.request);
      if (how === 'spent') await spendBudget();
      else if (how === 'revoked') await don.revoke({ target: grant });
      else bank.advance(DAY);
      expect(await decide(first)).not.toBe('ok');
      expect(await heard(dan, 'action.refused')).toBe(1);
      const [seen, again] = await times(2, () => cloud.getObjective({ id: objective }));
      expect(again).toEqual(seen);
      expect(await decide(seen)).toBe('ok');
    },
  );

  it('does not take the budget that its own decision has just spent for a dead request', async () => {
    const { objective: id } = await propose(dee);
    const first = await kim.consent({ objective: id, proofs: [grant] });
    await dan.consent({ objective: id });
    const { objective } = await createReader(bank.core.db)(keys.objective(id));
    rival.afterReading(keys.spent(cloud.name, objective), () => decide(first));
    const seen = await cloud.getObjective({ id });
    expect(seen).toMatchObject({ status: 'carried_out', request: first.request });
    expect(await heard(cloud, 'objective.assembled')).toBe(1);
  });

  it('is not held up by a grant that may not be used on this server', async () => {
    const rights = { actions: ['rent'], payees: [kim.name] };
    const { id } = await don.grant({ to: kim.name, object: 'rack', rights });
    await propose(kim, { proofs: [id] });
    expect((await propose(dee)).request).toBeUndefined();
    expect(await decide(await propose(dan))).toBe('ok');
  });

  it.each([30, 7])('counts a consent renewed for %i days, the day before it ends', async (days) => {
    const first = await propose(dee);
    bank.advance(3600);
    expect((await propose(dee)).id).toBe(first.id);
    bank.advance(29 * DAY);
    await propose(dee, { expiresAt: bank.time(days * DAY) });
    bank.advance(2 * DAY);
    expect(await decide(await propose(dan))).toBe('ok');
  });

  it('asks the others when a budget has no amount to be charged', async () => {
    const rights = { actions: ['rent'] };
    await propose(kim, { rights, proofs: [grant] });
    const { objective } = await propose(dee, { rights });
    expect(await waiting(dan)).toEqual([objective]);
    expect(await decide(await dan.consent({ objective }))).toBe('ok');
  });

  it.each([
    ['too deep for a request', Array(13).fill(1)],
    ['too deep for a receipt', Array(12).fill(1)],
    ['too wide to share a request', Array(11).fill(5)],
  ])("is not held up by a delegate's tree that is %s", async (_, widths) => {
    const terms = { to: kim.name, object: 'rack', rights: { actions: ['rent'] } };
    let proofs = [(await don.grant(terms)).id];
    for (const width of widths)
      proofs = await times(width, async () => (await kim.grant({ ...terms, proofs })).id);
    await propose(kim, { proofs });
    await propose(dee);
    expect(await decide(await propose(dan))).toBe('ok');
  });

  it("asks the others when two delegates' trees fit one by one, but not together", async () => {
    const terms = { to: kim.name, object: 'rack', rights: { actions: ['rent'] } };
    const sprawl = async (from) => {
      let proofs = [(await from.grant(terms)).id];
      for (let layer = 0; layer < 6; layer++)
        proofs = await times(5, async () => (await kim.grant({ ...terms, proofs })).id);
      return proofs;
    };
    await propose(kim, { proofs: await sprawl(don) });
    const lee = await bank.person('lee', { key });
    const last = await kim.grant({ ...terms, to: lee.name, proofs: await sprawl(dee) });
    const { objective } = await propose(lee, { proofs: [last.id] });
    expect(await waiting(dan)).toEqual([objective]);
    expect(await decide(await propose(dan))).toBe('ok');
  });

  it('finds the consents whose dates overlap, and the earliest such', async () => {
    const days = (from, to) => ({
      notBefore: bank.time(from * DAY),
      expiresAt: bank.time(to * DAY),
    });
    await propose(dee, days(50, 90));
    await propose(don, days(10, 20));
    const later = await propose(dan, days(15, 60));
    expect(await decide(later)).toBe('not_yet_valid');
    const sooner = await propose(dee, days(0, 12));
    bank.advance(10 * DAY);
    expect(await decide(sooner)).toBe('ok');
  });

  it('takes what is carried out or expired off every list, and fills the first page', async () => {
    const links = async () =>
      (await itemsIn(bank.engine)).filter(({ list1 }) => list1 === `waiting#${don.name}`).length;
    const { objective } = await propose(dee, { expiresAt: bank.time(90 * DAY) });
    await times(30, async (index) => {
      const terms = rent(`rack:${index}`);
      const { id } = await dee.consent({ to: cloud.name, ...terms });
      if (index % 2)
        await cloud.decide({
          request: (await dan.request({ to: cloud.name, ...terms, proofs: [id] })).id,
        });
    });
    const lapsed = await propose(dee, rent('shelf'));
    bank.advance(30 * DAY);
    expect(await links()).toBe(32);
    expect(await dan.listWaiting({ limit: 5 })).toMatchObject({ items: [{ id: objective }] });
    expect(await links()).toBe(1);

    await propose(dee, rent('shelf'));
    expect(await waiting(don)).toEqual([lapsed.objective, objective]);
  });
});
