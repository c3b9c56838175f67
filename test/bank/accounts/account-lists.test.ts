// An account's cheques, holds and entries, and what they cost as its history grows.
import { describe, expect, it } from 'vitest';
import { createMeter } from '../../../bench/meter.js';
import { readPage } from '../../../functions/bank/core/pages.js';
import { queueOf } from '../../../functions/store/cheque-places.js';
import { connect } from '../../../functions/store/connection.js';
import { positionOf } from '../../../functions/store/layout.js';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';
import { company } from '../../support/company.js';

const idsOf = async (list) => (await all(list)).map(({ id }) => id);

async function twoAccounts(options) {
  const bank = await openBank(options);
  const [alice, shop] = [await bank.person('alice', { pounds: 900 }), await bank.person('shop')];
  // The two share a queue, so that the holds of one must be told from the other's.
  const quiet = Array.from({ length: 200 }, (_, index) => `quiet-${index}`).find(
    (id) => queueOf(id) === queueOf(alice.account),
  );
  await bank.operator.openAccount({ id: quiet, holder: alice.name, currency: 'GBP' });
  await bank.operator.deposit({ id: quiet, amount: gbp(100) });
  const pay = async (account, more) =>
    (await alice.pay({ account, to: shop.name, amount: gbp(1), ...more })).cheque;
  return { bank, alice, shop, quiet, pay };
}

it("lists an account's cheques whoever signed them, and none from its holder's other accounts", async () => {
  const { bank, alice, shop, quiet: id, pay } = await twoAccounts();
  const rights = { actions: ['pay'] };
  const grant = await alice.grant({ to: shop.name, object: `account:${id}@bank.test`, rights });
  const wanted = [];
  for (let count = 0; count < 3; count++) {
    wanted.unshift(await pay(id));
    for (let other = 0; other < 4; other++) await pay(alice.account);
    const fields = { account: id, to: shop.name, amount: gbp(1), proofs: [grant.id] };
    wanted.unshift((await shop.writeCheque(fields)).id);
  }
  for (const limit of [1, 4, 100]) {
    expect(await idsOf(alice.listAccountCheques({ id, limit }))).toEqual(wanted);
    expect(await idsOf(bank.operator.listAnyAccountCheques({ id, limit }))).toEqual(wanted);
  }
});

it('lists just the cheques that add up to what is held, until each is released', async () => {
  const { bank, alice, shop, quiet: id, pay } = await twoAccounts();
  const expiresAt = bank.time(5000);
  const [brief, ...lasting] = [
    await pay(id, { expiresAt: bank.time(60) }),
    await pay(id, { expiresAt }),
    await pay(id, { expiresAt }),
  ];
  await pay(alice.account);
  await shop.redeem({ cheque: await pay(id) });
  await alice.writeCheque({ account: id, to: shop.name, amount: gbp(7) });
  const held = async () => {
    const ids = await idsOf(alice.listAccountCheques({ id, held: true, limit: 1 }));
    expect((await alice.getAccount({ id })).held).toEqual(gbp(ids.length));
    return ids.sort();
  };
  bank.advance(120);
  expect(await held()).toEqual([brief, ...lasting].sort());
  await bank.sweep();
  expect(await held()).toEqual(lasting.sort());
  for (const target of lasting) await shop.revoke({ target });
  expect(await held()).toEqual([]);
});

it('ends a page among very many rows of others, and the next misses and repeats nothing', async () => {
  const rows = Array.from({ length: 45_000 }, (_, index) => ({
    pk: index % 20_003 < 2 ? `mine#${index}` : 'theirs',
    sk: '-',
    order: positionOf(Math.floor(index / 7), String(index).padStart(24, '0')),
  })).reverse();
  const range = async ({ high, limit, after }) => {
    const rest = rows.filter(({ order }) => order <= high && (!after || order < after.order));
    return { items: rest.slice(0, limit), next: rest.length > limit ? rest[limit - 1] : undefined };
  };
  const sieve = ({ key }) => key.pk !== 'theirs';
  const pages = [];
  do {
    const paging = { limit: 25, cursor: pages.at(-1)?.nextCursor };
    const list = { index: 'list1', partitions: ['any'], sieve };
    pages.push(await readPage({ db: connect({ range }) }, list, paging, async ({ key }) => key.pk));
  } while (pages.at(-1).nextCursor);
  expect(pages).toHaveLength(3);
  expect(pages.flatMap(({ items }) => items)).toEqual(
    rows.map(({ pk }) => pk).filter((pk) => pk !== 'theirs'),
  );
});

describe('entries', () => {
  it('can be bounded by day or instant, each with the balance after it, on every page', async () => {
    const bank = await openBank();
    bank.advance(86_400 - ((bank.clock() / 1000) % 86_400) + 3600);
    const { operator } = bank;
    const alice = await bank.person('alice');
    const id = alice.account;
    const made = [];
    for (const pounds of [10, 20, -5, 40]) {
      made.push(
        await operator[pounds > 0 ? 'deposit' : 'withdraw']({ id, amount: gbp(Math.abs(pounds)) }),
      );
      bank.advance(86_400);
    }
    const day = (index) => made[index].at.slice(0, 10);
    for (const list of [alice.listEntries, operator.listAnyEntries]) {
      const balances = async (query) =>
        (await all(list({ id, balances: true, limit: 1, ...query }))).map(
          ({ balance }) => balance.minor / 100,
        );
      expect(await balances()).toEqual([65, 25, 30, 10]);
      expect(await balances({ limit: 3 })).toEqual([65, 25, 30, 10]);
      expect(await balances({ from: day(1), to: day(2) })).toEqual([25, 30]);
      expect(await balances({ from: made[1].at, to: made[2].at })).toEqual([30]);
      expect(await balances({ to: '2001-01-01' })).toEqual([]);
      expect(await codeOf(list({ id, from: day(2), to: day(1) }))).toBe('malformed');
      expect((await list({ id })).items[0]).not.toHaveProperty('balance');
    }
  });
});

it('lists with the same calls at ten times the history, even for a quiet account beside a busy one', async () => {
  const meter = createMeter();
  const { bank, alice, shop, quiet, pay } = await twoAccounts(meter);
  const { acme, clerk, dana, erik, eve, id, write } = await company(bank);
  const give = (more) =>
    dana.grant({ to: eve.name, object: acme.object, rights: { actions: ['pay'] }, ...more });
  await pay(quiet);
  await give();
  const grow = async (count) => {
    for (let made = 0; made < count; made++) {
      await shop.redeem({ cheque: await pay(alice.account) });
      await erik.consent({ cheque: (await write()).id });
      await give({ expiresAt: bank.time(30) });
      await dana.revoke({ target: (await give()).id });
    }
    bank.advance(31);
  };
  const probe = async () => {
    const usages = [];
    for (const read of [
      () => dana.listAccounts({ signable: true }),
      () => eve.listAccounts({ signable: true }),
      () => clerk.listAccounts(),
      () => clerk.listAccountCheques({ id, limit: 2 }),
      () => erik.listCheques({ direction: 'consented', limit: 2 }),
      () => alice.listAccountCheques({ id: quiet, limit: 2 }),
      () => alice.listAccountCheques({ id: quiet, held: true }),
      () => alice.listEntries({ id: alice.account, limit: 1, balances: true, from: '2020-01-01' }),
    ]) {
      const usage = await meter.during(async () => expect((await read()).items).not.toEqual([]));
      usages.push(usage.calls);
    }
    return usages;
  };

  await grow(5);
  const early = await probe();
  await grow(45);
  expect(await probe()).toEqual(early);
  expect(early.flatMap(Object.keys)).not.toContain('Scan');
});

it("writes nothing for these lists in a holder's plain payment, even with readers", async () => {
  const written = [];
  const wrap = (engine) => ({
    ...engine,
    commit: (changes, token) => written.push(...changes) && engine.commit(changes, token),
  });
  const { bank, alice, shop, quiet: id, pay } = await twoAccounts({ wrap });
  const rules = [
    { actions: ['pay'], require: alice.name },
    { actions: ['read'], require: shop.name },
  ];
  await bank.operator.setAccountPolicy({ id, rules });
  written.length = 0;
  await shop.redeem({ cheque: await pay(id) });
  const indexed = written.filter(({ put }) => put?.order || put?.dueAt);
  expect(written.filter(({ key }) => /^listing#/.test(key.pk) || /^link#/.test(key.sk))).toEqual(
    [],
  );
  expect(new Set(indexed.map(({ key, put }) => `${key.pk} ${put.list1} ${put.order}`)).size).toBe(
    1,
  );
});
