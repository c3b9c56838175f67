import { beforeAll, expect, it } from 'vitest';
import { auditTable } from '../../audit/audit.js';
import { keys } from '../../functions/store/layout.js';
import { gbp, openBank } from '../support/bank.js';
import { times } from '../support/crowd.js';
import { editor } from '../support/tampering.js';

let bank, table, ids;
beforeAll(async () => {
  bank = await openBank();
  const [alice, agent, shop, ben] = await times(4, () => bank.person('person', { pounds: 100 }));
  const rights = { actions: ['pay'], perDay: gbp(60) };
  const grant = await alice.grant({ to: agent.name, object: alice.object, rights });
  const [paid, other] = [
    await agent.pay(alice.cheque(shop, 50, { proofs: [grant.id] })),
    await alice.pay(alice.cheque(shop, 50)),
  ];
  for (const { bundle } of [paid, other]) await shop.redeem({ bundle });
  const rules = [{ actions: ['pay'], require: { all: [shop.name, ben.name] } }];
  await bank.operator.setAccountPolicy({ id: shop.account, rules });
  const [refund, waiting] = await times(2, () =>
    shop.refund({ cheque: paid.cheque, amount: gbp(20) }),
  );
  await ben.consent({ cheque: refund.id });
  await ben.refund({ refund: refund.id });
  table = await editor(bank);
  const [counter] = table.get(keys.cheque(paid.cheque)).budgets;
  ids = {
    paid: paid.cheque,
    other: other.cheque,
    refund: refund.id,
    waiting: waiting.id,
    counter,
    another: `${grant.id}:perDay:2020-01-01`,
  };
});

const cheque = (name) => table.get(keys.cheque(ids[name]));
const edit = (name, members) => table.change(cheque(name), members);
const counter = () => table.get(keys.budget(ids.counter));

it.each([
  ['nothing', () => {}, []],
  [
    'the total refunded, so that it could be refunded again',
    () => edit('other', { refunded: gbp(1) }),
    ['refunded other'],
  ],
  [
    'the total refunded, with the allowance to match',
    () =>
      Promise.all([
        edit('paid', { refunded: undefined }),
        table.change(counter(), { usedMinor: 5000n }),
      ]),
    ['refunded paid'],
  ],
  [
    'the total refunded, beyond what was redeemed',
    () => edit('other', { refunded: gbp(51) }),
    ['cheque other', 'refunded other'],
  ],
  [
    'the cheque that a refund names',
    () => edit('waiting', { refund: { ...cheque('waiting').refund, cheque: ids.other } }),
    ['cheque waiting'],
  ],
  [
    'a waiting refund, making it an ordinary cheque',
    () => edit('waiting', { exp: cheque('waiting').refund.exp }),
    ['cheque waiting'],
  ],
  ['the consents to a refund', () => edit('refund', { consents: [] }), ['cheque refund']],
  [
    "a refund's amount",
    () => edit('refund', { redemption: { ...cheque('refund').redemption, amount: gbp(21) } }),
    ['cheque refund', 'entry refund', 'entry refund', 'refunded paid'],
  ],
  [
    "the link in a refund's entry",
    () =>
      table.change(table.find(({ pk, refunds }) => pk.startsWith('entry#') && refunds)[0], {
        refunds: undefined,
      }),
    ['cheque refund', 'entry refund'],
  ],
  ["a period's counter", () => table.change(counter(), { usedMinor: 2999n }), ['budget counter']],
  [
    'the period that a cheque was charged to, with the counters to match',
    async () => {
      await edit('paid', { budgets: [ids.another] });
      await table.change(counter(), keys.budget(ids.another));
      await table.remove(counter());
    },
    ['cheque paid'],
  ],
])('names what is wrong after an edit to %s', async (_, change, expected) => {
  await change();
  const { findings } = await auditTable(bank.core.db).finally(table.restore);
  const nameOf = (id) => Object.keys(ids).find((name) => ids[name] === id) ?? id;
  expect(findings.map(({ kind, id }) => `${kind} ${nameOf(id)}`).sort()).toEqual(expected);
});
