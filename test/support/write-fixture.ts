// npx tsx test/support/write-fixture.ts
// Writes this release's fixture: the one before it, upgraded, and then given all that is new.
import { cpSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { exportTable } from '../../audit/export.js';
import { openSqlite } from '../../local/embedded/sqlite.js';
import { factsOf, folderOf, openFixture } from './fixture.js';
import { writeNewRecords } from './new-records.js';

const BEFORE = 'format-1';

const { version } = createRequire(import.meta.url)('../../package.json');
const folder = folderOf(`release-${version}`);
if (existsSync(folder)) throw new Error(`${folder} exists, and every later version must open it`);

const data = join(folder, 'data');
cpSync(join(folderOf(BEFORE), 'data'), data, { recursive: true });
const before = factsOf(BEFORE);
const bank = await openFixture(before, data);
try {
  const { ids, bundles, people, ...rest } = await writeNewRecords(bank, before.ids);
  await exportTable(bank.core.db, join(folder, 'export.jsonl'));
  const facts = {
    ...before,
    ...rest,
    nowMs: bank.clock(),
    people: { ...before.people, ...people },
    ids: { ...before.ids, ...ids },
    bundles: { ...before.bundles, ...bundles },
  };
  writeFileSync(join(folder, 'facts.json'), `${JSON.stringify(facts, undefined, 2)}\n`);
} finally {
  await bank.close();
}

// The original that the upgrade leaves behind is in the earlier fixture.
rmSync(join(data, 'database'), { recursive: true, force: true });
const sqlite = await openSqlite(join(data, 'bank.db'));
sqlite.exec('VACUUM; PRAGMA wal_checkpoint(TRUNCATE)');
sqlite.close();
for (const log of ['bank.db-wal', 'bank.db-shm']) rmSync(join(data, log), { force: true });
