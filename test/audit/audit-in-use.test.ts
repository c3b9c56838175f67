import { join } from 'node:path';
import { QueryCommand, ScanCommand } from '@aws-sdk/client-dynamodb';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import { auditExport, auditTable } from '../../audit/audit.js';
import { exportTable } from '../../audit/export.js';
import { commit } from '../../functions/store/commit.js';
import { connect } from '../../functions/store/connection.js';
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
function busyTable({ limit, inQueries = false }) {
  let steps = 0;
  let last = Promise.resolve();
  const send = async (command) => {
    const isScan = command instanceof ScanCommand;
    const isFirstShard = command.input.ExpressionAttributeValues?.[':partition']?.S.endsWith('#0');
    const interrupts = isScan || (inQueries && command instanceof QueryCommand && isFirstShard);
    if (interrupts && steps++ < limit) {
      last = last.then(step);
      await last;
    }
    return bank.dynamo.send(isScan ? new ScanCommand({ ...command.input, Limit: 100 }) : command);
  };
  return connect({ send }, bank.table);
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
    const report = await auditTable(busyTable({ limit: 20, inQueries: true }));
    expect(report.findings).toEqual([]);
    expect(report.inUse.length).toBeGreaterThan(0);
  });
});

it('takes an outage for an outage, and not for a finding', async () => {
  let isScanning = false;
  const send = (command) => {
    if (command instanceof ScanCommand) isScanning = true;
    else if (isScanning) throw Object.assign(new Error('no answer'), { name: 'TimeoutError' });
    return bank.dynamo.send(command);
  };
  const db = connect({ send }, bank.table, { sleep: async () => {} });
  expect(await codeOf(auditTable(db))).toBe('unavailable');
});
