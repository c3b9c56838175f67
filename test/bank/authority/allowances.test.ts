import { beforeAll, describe, expect, it } from 'vitest';
import { auditTable } from '../../../audit/audit.js';
import { budgetsOf } from '../../../shared/payments/budgets.js';
import { codeOf, gbp, openBank } from '../../support/bank.js';
import { tally, times } from '../../support/crowd.js';

const DAY = 86_400;
let bank, shop;
beforeAll(async () => {
  bank = await openBank();
  shop = await bank.person('shop');
});

/** Moves the bank on to so many seconds after a midnight to come. */
const toMidnight = (seconds) =>
  bank.advance(2 * DAY - (Math.floor(bank.clock() / 1000) % DAY) + seconds);
const midnightAfter = (days = 1) =>
  new Date((Math.floor(bank.clock() / 1000 / DAY) + days) * DAY * 1000)
    .toISOString()
    .replace('.000', '');

async function allowance(limits, key = 'hosted') {
  toMidnight(3600);
  const alice = await bank.person('alice', { pounds: 1000 });
  const agent = await bank.person('agent', { key });
  const grant = await alice.grant({
    to: agent.name,
    object: alice.object,
    rights: { actions: ['pay'], ...limits },
  });
  const cheque = (pounds) => alice.cheque(shop, pounds, { proofs: [grant.id] });
  const left = async () => (await agent.getGrant({ id: grant.id })).remaining.minor / 100;
  return { alice, agent, grant, cheque, left, pay: (pounds) => agent.pay(cheque(pounds)) };
}

it.each([
  ['perDay', '2028-02-28T23:59:59.999Z', '2028-02-28', '2028-02-29'],
  ['perDay', '2028-02-29T00:00:00.000Z', '2028-02-29', '2028-03-01'],
  ['perWeek', '2027-01-03T23:59:59.999Z', '2026-12-28', '2027-01-04'],
  ['perWeek', '2027-01-04T00:00:00.000Z', '2027-01-04', '2027-01-11'],
  ['perMonth', '2026-12-31T23:59:59.999Z', '2026-12-01', '2027-01-01'],
  ['perMonth', '2027-01-31T12:00:00.000Z', '2027-01-01', '2027-02-01'],
])('counts %s at %s from %s until %s', (kind, at, from, until) => {
  const grant = { id: 'g', proofs: [], claims: { kind: 'grant', rights: { [kind]: gbp(1) } } };
  expect(budgetsOf([grant], Date.parse(at))).toMatchObject([
    { counter: `g:${kind}:${from}`, resetsAtMs: Date.parse(until) },
  ]);
});

describe.each(['hosted', 'ES256'])('with a %s key', (key) => {
  it('renews at midnight, says when, and shows the least that is left of any limit', async () => {
    const { agent, grant, pay } = await allowance(
      { perDay: '10.00 GBP', budget: '15.00 GBP' },
      key,
    );
    const shown = async () => {
      const { remaining, resetsAt } = await agent.getGrant({ id: grant.id });
      return [remaining.minor / 100, resetsAt];
    };
    await pay(8);
    expect(await shown()).toEqual([2, midnightAfter()]);
    await expect(pay(3)).rejects.toMatchObject({
      code: 'budget_exceeded',
      message: expect.stringContaining(`daily allowance left, until ${midnightAfter()}`),
    });
    expect(await codeOf(pay(11))).toBe('rights_exceeded');
    bank.advance(DAY);
    expect(await shown()).toEqual([7, undefined]);
    expect([await codeOf(pay(7)), await codeOf(pay(1))]).toEqual(['ok', 'budget_exceeded']);
  });
});

it.each(['perDay', 'perWeek', 'perMonth'])(
  'inherits, narrows and charges %s up the chain',
  async (kind) => {
    const { alice, agent, grant, left } = await allowance({ [kind]: gbp(10) });
    const helper = await bank.person('helper');
    const pass = (limits) =>
      agent.grant({
        to: helper.name,
        object: alice.object,
        rights: { actions: ['pay'], ...limits },
        proofs: [grant.id],
      });
    expect(await codeOf(pass({ [kind]: gbp(11) }))).toBe('rights_exceeded');
    expect(await codeOf(pass({ [kind]: '1.00 EUR' }))).toBe('currency_mismatch');
    const [narrow, silent] = [await pass({ [kind]: gbp(4) }), await pass()];
    const pay = ({ id }, pounds) =>
      codeOf(helper.pay(alice.cheque(shop, pounds, { proofs: [id] })));
    expect([await pay(narrow, 4), await pay(narrow, 1)]).toEqual(['ok', 'budget_exceeded']);
    expect([await pay(silent, 11), await pay(silent, 7), await pay(silent, 5)]).toEqual([
      'rights_exceeded',
      'budget_exceeded',
      'ok',
    ]);
    expect(await left()).toBe(1);
  },
);

it('gives back what is declined, not redeemed, expired or refunded to the period that was charged', async () => {
  const { agent, cheque, pay, left } = await allowance({ perDay: gbp(40), budget: gbp(500) });
  const [declined, part, refunded] = await times(3, () => pay(10));
  await agent.pay({ ...cheque(10), expiresAt: bank.time(3600) });
  bank.advance(DAY);
  await pay(5);
  await shop.revoke({ target: declined.cheque });
  await shop.redeem({ bundle: part.bundle, amount: gbp(1) });
  await shop.redeem({ bundle: refunded.bundle });
  await shop.refund({ cheque: refunded.cheque, amount: gbp(8) });
  await bank.sweep();
  expect(await left()).toBe(35);
  bank.advance(-DAY);
  expect(await left()).toBe(37);
  bank.advance(DAY);
});

it('charges a plain cheque in the period of its payment', async () => {
  toMidnight(3600);
  const alice = await bank.person('alice', { pounds: 100, requireGuarantee: false });
  const agent = await bank.person('agent');
  const { id } = await alice.grant({
    to: agent.name,
    object: alice.object,
    rights: { actions: ['pay'], perDay: gbp(10) },
  });
  const [first, second] = await times(2, () =>
    agent.writeCheque(alice.cheque(shop, 10, { proofs: [id] })),
  );
  await shop.redeem({ bundle: first.bundle });
  expect(await codeOf(shop.redeem({ bundle: second.bundle }))).toBe('budget_exceeded');
  bank.advance(DAY);
  expect(await codeOf(shop.redeem({ bundle: second.bundle }))).toBe('ok');
});

it('passes over a consent whose allowance is spent, until it renews', async () => {
  const { alice, agent, grant, pay } = await allowance({ perDay: gbp(10) });
  await pay(10);
  const ben = await bank.person('ben');
  await bank.operator.setAccountPolicy({
    id: alice.account,
    rules: [{ actions: ['pay'], require: { all: [alice.name, ben.name] } }],
  });
  const [today, tomorrow] = await times(2, () => ben.writeCheque(alice.cheque(shop, 5)));
  for (const { id } of [today, tomorrow]) await agent.consent({ cheque: id, proofs: [grant.id] });
  expect(await codeOf(ben.guarantee({ cheque: today.id }))).toBe('budget_exceeded');
  await alice.consent({ cheque: today.id });
  expect(await codeOf(ben.guarantee({ cheque: today.id }))).toBe('ok');
  bank.advance(DAY);
  await ben.guarantee({ cheque: tomorrow.id });
  expect((await agent.getGrant({ id: grant.id })).remaining).toEqual(gbp(5));
});

it('limits decisions on other actions', async () => {
  toMidnight(3600);
  const [owner, agent] = await times(2, () => bank.person('person'));
  await shop.setPolicy({
    object: 'printer',
    policy: { rules: [{ actions: ['print'], require: owner.name }] },
  });
  const { id } = await owner.grant({
    to: agent.name,
    object: 'printer',
    rights: { actions: ['print'], perDay: gbp(5) },
  });
  const print = (amount) =>
    codeOf(
      agent
        .request({
          to: shop.name,
          object: 'printer',
          rights: { actions: ['print'], amount },
          proofs: [id],
        })
        .then(({ bundle }) => shop.decide({ bundle })),
    );
  expect([await print(), await print(gbp(3)), await print(gbp(3))]).toEqual([
    'rights_exceeded',
    'ok',
    'budget_exceeded',
  ]);
  bank.advance(DAY);
  expect(await print(gbp(3))).toBe('ok');
});

it("of 50 simultaneous cheques across midnight, on clocks that disagree, passes neither day's limit", async () => {
  const { alice, agent, cheque, left } = await allowance({ perDay: gbp(10) });
  toMidnight(-20);
  const cheques = await times(50, () => agent.writeCheque(cheque(1)));
  const { clock } = bank.core;
  let readings = 0;
  bank.core.clock = () => clock() + (readings++ % 3 ? 0 : 40_000);
  const codes = await Promise.all(cheques.map(({ bundle }) => codeOf(agent.guarantee({ bundle }))));
  bank.core.clock = clock;
  const yesterday = await left();
  bank.advance(60);
  expect([tally(codes), yesterday, await left()]).toEqual([{ ok: 20, budget_exceeded: 30 }, 0, 0]);
  expect((await alice.funds()).held).toBe(20);
});

it('leaves nothing for the audit to find', async () => {
  expect((await auditTable(bank.core.db)).findings).toEqual([]);
});
