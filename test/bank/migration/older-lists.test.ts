// What the first release stored, on the lists that it did not keep.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { auditTable } from '../../../audit/audit.js';
import { fileSigner } from '../../../client/index.js';
import { migrate, restartMigration } from '../../../functions/bank/migration/migrate.js';
import { all, codeOf, openBank } from '../../support/bank.js';
import { tableFrom } from '../../support/released-table.js';
import { dump } from '../../support/table.js';

const FIXTURE = fileURLToPath(new URL('../../fixtures/format-1', import.meta.url));
const { ids, people, nowMs } = JSON.parse(readFileSync(join(FIXTURE, 'facts.json'), 'utf8'));
let bank;

const as = (name) => {
  const { apiKey, key } = people[name];
  return bank.client({ apiKey, signer: key && fileSigner(key) });
};
const idsOf = async (list) => (await all(list)).map(({ id }) => id);
const held = async () =>
  (await idsOf(as('alice').listAccountCheques({ id: 'alice', held: true }))).sort();

// The tests run in order, on one copy.
beforeAll(async () => {
  const engine = await tableFrom(FIXTURE);
  bank = await openBank({ engine });
  bank.advance((nowMs - bank.clock()) / 1000);
});

it('gives no list that would be short before the migration, and every other', async () => {
  const waiting = [
    as('ann').listAccounts({ signable: true }),
    as('ben').listCheques({ direction: 'consented' }),
    held(),
  ];
  expect(await Promise.all(waiting.map(codeOf))).toEqual(Array(3).fill('unavailable'));
  expect(await idsOf(as('ann').listAccounts())).toEqual(['ann']);
  expect(await all(as('acme').listAccountCheques({ id: 'acme' }))).toMatchObject([
    { id: ids.waiting, agreed: ['ann@bank.test'], missing: [{ role: 'director' }] },
    { id: ids.joint, agreed: ['ann@bank.test', 'ben@bank.test'] },
  ]);
});

it('finds older policies, consents and holds afterwards, and changes nothing when run again', async () => {
  await migrate(bank.core);
  expect(await idsOf(as('ann').listAccounts({ signable: true }))).toEqual(['acme', 'ann']);
  expect(await idsOf(as('ben').listCheques({ direction: 'consented' }))).toEqual([ids.joint]);
  const { timeline } = await as('ben').getCheque({ id: ids.joint });
  expect(timeline.map(({ type }) => type)).toEqual([
    'issued',
    'consented',
    'guaranteed',
    'redeemed',
  ]);
  expect(timeline.map(({ at }) => at)).toEqual(timeline.map(({ at }) => at).sort());
  expect(await held()).toEqual([ids.held, ids.heldOnGrant, ids.heldToo].sort());

  const stored = async () => (await dump(bank)).filter((item) => !item.includes('migration#'));
  const before = await stored();
  await restartMigration(bank.core);
  await migrate(bank.core);
  expect(await stored()).toEqual(before);
  expect(await auditTable(bank.core.db)).toMatchObject({ findings: [], inUse: [] });
});

it('takes an older hold off the list when it is swept', async () => {
  bank.advance(31 * 86_400);
  await bank.sweep();
  expect(await held()).toEqual([]);
});
