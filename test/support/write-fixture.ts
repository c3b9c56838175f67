// npx tsx test/support/write-fixture.ts
// Writes the compatibility fixture of the current storage format. A released one is never rewritten.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { exportTable } from '../../audit/export.js';
import { createClient, createOperator } from '../../client/index.js';
import { keys } from '../../functions/store/layout.js';
import { createReader } from '../../functions/store/reader.js';
import { FORMAT } from '../../functions/store/table.js';
import { startLocalBank } from '../../local/bank.js';
import { writeEveryRecord } from './every-record.js';

const folder = fileURLToPath(new URL(`../fixtures/format-${FORMAT}`, import.meta.url));
if (existsSync(folder)) throw new Error(`${folder} exists, and every later version must open it`);

let nowMs = Date.now();
const clock = () => nowMs++;
const log = { info() {}, warn: console.warn, error: console.error };
const local = await startLocalBank({ data: join(folder, 'data'), port: 0, clock, log });
const receiver = createServer((_request, response) => response.end()).listen(0, '127.0.0.1');
await once(receiver, 'listening');
try {
  const { url, bank } = local;
  const operator = createOperator({ url, operatorKey: local.folder.operatorKey });
  const client = (options) => createClient({ url, clock, ...options });
  const { people, ids, bundles } = await writeEveryRecord({
    core: bank,
    operator,
    client,
    advance(seconds) {
      nowMs += seconds * 1000;
    },
  });

  // Nothing ever happens to this principal again, so no later test has a webhook to deliver.
  const { apiKey } = await operator.enrol({ name: 'listener' });
  people.listener = { apiKey };
  const webhook = `http://127.0.0.1:${receiver.address().port}/`;
  await client({ apiKey }).setWebhook({ url: webhook });
  await operator.openAccount({ id: 'listener', holder: 'listener', currency: 'JPY' });
  const delivered = () => createReader(bank.db)(keys.delivery(`listener@${bank.realm}`));
  while ((await delivered())?.sequence !== 2) await sleep(100);

  await exportTable(bank.db, join(folder, 'export.jsonl'));
  const discovery = await client().discover();
  const facts = { nowMs, discovery, webhook, people, ids, bundles };
  await writeFile(join(folder, 'facts.json'), `${JSON.stringify(facts, undefined, 2)}\n`);
} finally {
  receiver.close();
  await local.close();
}
