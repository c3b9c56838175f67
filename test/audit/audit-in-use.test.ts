import { join } from 'node:path';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { auditExport, auditTable } from '../../audit/audit.js';
import { exportTable } from '../../audit/export.js';
import { commit } from '../../functions/store/commit.js';
import { connect } from '../../functions/store/connection.js';
import { Setback } from '../../functions/store/engine.js';
import { keys } from '../../functions/store/layout.js';
import { codeOf, gbp, openBank } from '../support/bank.js';

let bank;
let alice;
let step;
beforeAll(async () => {
  bank = await openBank();
  alice = await bank.person('alice', { pounds: 1000 });
  const [agent, shop] = [await bank.person('agent'), await bank.person('shop')];
  const rights = { actions: ['pay'], budget: gbp(1000) };
  const grant = await alice.grant({ to: agent.name, object: alice.object, rights });
  const pay = () => agent.pay(alice.cheque(shop, 2, { proofs: [grant.id] }));
  let held = await pay();
  step = async () => {
    await shop.redeem({ bundle: held.bundle, amount: gbp(1) });
    held = await pay();
    await bank.operator.deposit({ id: alice.account, amount: gbp(3) });
  };
  for (let count = 0; count < 4; count++) await step();
});

/** The table, with payments made between the pages of each scan, until `limit` have been. */
function busyTable({ limit = Number.POSITIVE_INFINITY, inQueries = false }) {
  let steps = 0;
  let last = Promise.resolve();
  const interrupt = () => {
    if (steps++ >= limit) return undefined;
    last = last.then(step);
    return last;
  };
  return connect({
    ...bank.engine,
    async scan(query) {
      await interrupt();
      return bank.engine.scan({ ...query, limit: 100 });
    },
    async range(query) {
      if (inQueries && query.partition.endsWith('#0')) interrupt();
      // Every shard waits for the payment, so that no two sums of the entries are the same.
      await last;
      return bank.engine.range(query);
    },
  });
}

describe('on a bank in use', () => {
  it('the audit raises no alarm, and matches every total once the bank is quiet', async () => {
    expect(await auditTable(busyTable({ limit: 3 }))).toMatchObject({ findings: [], inUse: [] });
  });

  it('an export audits clean, though its scan caught payments in part', async () => {
    const file = join(inject('scratch'), `${bank.operatorKey}.jsonl`);
    await exportTable(busyTable({ limit: 4 }), file);
    expect(await auditExport(file)).toMatchObject({ ok: true, findings: [] });
  });

  it('the audit finds one penny too many while payments go on through its scans', async () => {
    const penny = (netMinor) =>
      commit(bank.core.db, [{ update: keys.account(alice.account), add: { netMinor } }]);
    await penny(1n);
    const { findings } = await auditTable(busyTable({ limit: 6 })).finally(() => penny(-1n));
    expect(findings).toMatchObject([{ kind: 'balance', id: alice.account }]);
  });

  it('the audit raises no alarm if the bank never rests, and says what it could not match', async () => {
    const report = await auditTable(busyTable({ inQueries: true }));
    expect(report.findings).toEqual([]);
    expect(report.inUse.length).toBeGreaterThan(0);
  });
});

it('takes an outage for an outage, and not for a finding', async () => {
  let isScanning = false;
  const engine = {
    ...bank.engine,
    read: (keys) => (isScanning ? Promise.reject(new Setback('unknown')) : bank.engine.read(keys)),
    scan(query) {
      isScanning = true;
      return bank.engine.scan(query);
    },
  };
  const db = connect(engine, { sleep: async () => {} });
  expect(await codeOf(auditTable(db))).toBe('unavailable');
});
