import { expect, test } from 'vitest';
import { idOf } from '../../../client/verify.js';
import { budgetsOf, hasPeriods, readCounter } from '../../../shared/payments/budgets.js';
import { gbp } from '../../support/cheque-state.js';
import { openCheques } from '../../support/cheques.js';
import { treesIn } from '../../support/trees.js';

const realm = await openCheques();
const { alice, bob, mallory, shop, grant, cheque } = realm;
const { topOf } = treesIn(realm);
const limited = (limits) => ({ actions: ['pay'], ...limits });

test('a use is charged to each budget up its chains once, and to no limit of its own', async () => {
  const first = await grant(alice, bob, { rights: limited({ budget: gbp(900) }) });
  const proofs = [first];
  const second = await grant(bob, mallory, { rights: limited({ budget: gbp(500) }), proofs });
  const uses = [
    await cheque(mallory, shop, { proofs: [second] }),
    await realm.consent(bob, shop, { rights: limited({ budget: gbp(1) }), proofs }),
  ];
  expect(budgetsOf(uses.map(topOf), 0)).toEqual([
    { counter: idOf(second), grant: idOf(second), kind: 'budget', limit: gbp(500) },
    { counter: idOf(first), grant: idOf(first), kind: 'budget', limit: gbp(900) },
  ]);
  expect(readCounter(idOf(first))).toEqual({ grant: idOf(first), kind: 'budget' });
});

test('a redemption is not charged to the budgets beneath its cheque a second time', async () => {
  const proofs = [await grant(alice, bob, { rights: limited({ budget: gbp(900) }) })];
  const redemption = await realm.redeem([await cheque(bob, shop, { proofs })]);
  expect(budgetsOf([topOf(redemption)], 0)).toEqual([]);
});

test.each([
  ['perDay', '2032-02-29', '2032-03-01'],
  ['perWeek', '2029-12-31', '2030-01-07'],
  ['perMonth', '2030-12-01', '2031-01-01'],
])('%s has one counter from %s, and another from %s', async (kind, first, next) => {
  const given = await grant(alice, bob, { rights: limited({ [kind]: gbp(7) }) });
  const at = (atMs) => budgetsOf([topOf(given)], atMs)[0];
  const [id, startMs, resetsAtMs] = [idOf(given), Date.parse(first), Date.parse(next)];
  const budget = { counter: `${id}:${kind}:${first}`, grant: id, kind, limit: gbp(7), resetsAtMs };
  expect([at(startMs), at(resetsAtMs - 1)]).toEqual([budget, budget]);
  expect(at(startMs - 1).resetsAtMs).toBe(startMs);
  expect(at(resetsAtMs).counter).toBe(`${id}:${kind}:${next}`);
  expect(readCounter(budget.counter)).toEqual({ grant: id, kind });
});

test('rights have periods if any limit of theirs renews', () => {
  const limits = [{}, { budget: gbp(1) }, { budget: gbp(1), perWeek: gbp(1) }];
  expect(limits.map(limited).map(hasPeriods)).toEqual([false, false, true]);
});
