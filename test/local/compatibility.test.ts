// What the first release wrote, every later one must open. Change the product, never the fixture.
import { cpSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { auditExport, auditTable } from '../../audit/audit.js';
import { createVerifier } from '../../client/index.js';
import { sweep } from '../../functions/bank/cheques/sweep.js';
import { all, codeOf, gbp } from '../support/bank.js';
import { factsOf, folderOf, openFixture } from '../support/fixture.js';
import { itemsIn } from '../support/table.js';

const FIXTURE = folderOf('format-1');
const facts = factsOf('format-1');
const { ids, bundles } = facts;

describe('bundles of format 1', () => {
  const verifier = createVerifier(facts.discovery);
  const now = new Date(facts.nowMs);

  it('verify as payments', () => {
    expect(verifier.verifyPayment(bundles.paid, { payee: 'shop@bank.test', now })).toMatchObject({
      ok: true,
      cheque: ids.paid,
      payer: 'alice@bank.test',
      amount: gbp(125),
      reference: 'order 7',
    });
  });

  it.each([
    ['heldOnGrant', 'shop'],
    ['receipt', 'alice'],
    ['decisionReceipt', 'ward'],
    ['grant', 'ann'],
    ['role', 'ann'],
  ])('verify: %s', (name, audience) => {
    const result = verifier.verify(bundles[name], { audience: `${audience}@bank.test`, now });
    expect(result).toMatchObject({ ok: true });
  });
});

it('an export of format 1 audits clean', async () => {
  expect(await auditExport(join(FIXTURE, 'export.jsonl'))).toMatchObject({
    findings: [],
    inUse: [],
    checked: { cheques: 15, decisions: 3 },
  });
});

// These run in order, on one copy.
describe('a data folder of format 1', () => {
  let [bank, operator, as, funds] = [];
  beforeAll(async () => {
    const data = mkdtempSync(join(inject('scratch'), 'format-1-'));
    cpSync(join(FIXTURE, 'data'), data, { recursive: true });
    bank = await openFixture(facts, data);
    ({ operator, as, funds } = bank);
  });
  afterAll(() => bank?.close());

  it('holds every kind of record and token, and those that its migration adds', async () => {
    const items = await itemsIn(bank.core.db.engine);
    const distinct = (values) => [...new Set(values)].filter(Boolean).sort().join(' ');
    expect(distinct(items.map(({ pk }) => pk.split('#')[0]))).toBe(
      'account budget checkpoint cheque credit decision delivery entry feed holdings inbox key listing mandate migration objective policy principal profile realm replay spare spent token total transfer webhook',
    );
    expect(distinct(items.map(({ kind }) => kind))).toBe(
      'certificate cheque consent grant guarantee receipt request revocation role',
    );
  });

  it('opens with its balances, budgets, feeds and webhook', async () => {
    expect(await auditTable(bank.core.db)).toMatchObject({ findings: [], inUse: [] });
    expect(await as('shop').discover()).toEqual(facts.discovery);
    expect(await Promise.all(['alice', 'bob', 'shop', 'acme'].map(funds))).toEqual([
      [865, 135],
      [70, 0],
      [2165, 0],
      [2500, 0],
    ]);
    expect((await as('ann').getGrant({ id: ids.passedOn })).remaining).toEqual(gbp(35));
    expect(await as('listener').getWebhook()).toEqual({ url: facts.webhook });
    const events = await all(as('alice').listEvents());
    expect(events.at(-1).sequence).toBe(events.length);
    expect(events.map(({ type }) => type)).toContain('cheque.expired');
    const [{ text }] = await all(as('acme').getStatement({ id: 'acme' }));
    expect(text).toContain('2500.00');
  });

  it('migrates itself, and owes the sum of its balances', async () => {
    expect((await operator.getTotals()).items).toMatchObject([
      { owed: gbp(865 + 70 + 2165 + 2500) },
    ]);
  });

  it('still refuses what was spent, stopped or revoked', async () => {
    const codes = ['paid', 'stopped', 'declined', 'expired', 'suspect', 'bounced'].map((name) =>
      codeOf(as('shop').redeem({ cheque: ids[name] })),
    );
    expect(await Promise.all(codes)).toEqual([
      'already_redeemed',
      'stopped',
      'declined',
      'expired',
      'revoked',
      'insufficient_funds',
    ]);
    expect(await codeOf(as('ward').decide({ request: ids.admitted }))).toBe('already_spent');
    expect(await codeOf(operator.deposit({ id: 'ben', amount: gbp(1) }))).toBe('account_closed');
  });

  it('still knows a deposit by its idempotency key', async () => {
    const wages = { id: 'alice', amount: gbp(1000), reference: 'wages' };
    expect(await operator.deposit(wages, { idempotencyKey: 'wages' })).toMatchObject({
      id: ids.deposit,
      replayed: true,
    });
  });

  it('finishes the business that was open', async () => {
    const shop = as('shop');
    await shop.redeem({ bundle: bundles.held });
    await shop.redeem({ bundle: bundles.heldOnGrant, amount: gbp(10) });
    await shop.redeem({ bundle: bundles.unseen });
    await shop.redeem({ bundle: (await as('alice').guarantee({ bundle: bundles.open })).bundle });
    expect((await as('ben').listWaiting()).items).toMatchObject([{ id: ids.waiting }]);
    await as('ben').consent({ cheque: ids.waiting });
    await shop.redeem({ bundle: (await as('ann').guarantee({ cheque: ids.waiting })).bundle });
    const { request } = await as('ben').consent({ objective: ids.objective });
    expect((await as('ward').decide({ request })).details.patient).toBe('Sam');
    await operator.enrol({ name: 'latecomer' });

    expect(await funds('shop')).toEqual([2165 + 50 + 10 + 7 + 40 + 1500, 0]);
    expect(await funds('alice')).toEqual([765, 60]);
    expect((await as('ann').getGrant({ id: ids.passedOn })).remaining).toEqual(gbp(50));
  });

  it('releases the last hold when it expires, and audits clean', async () => {
    bank.advance(31 * 86_400);
    await sweep(bank.core);
    expect(await funds('alice')).toEqual([765, 0]);
    expect(await auditTable(bank.core.db)).toMatchObject({ findings: [], inUse: [] });
  });
});
