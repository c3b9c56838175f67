// The yardstick for a payment: a Hono server that makes its signatures, checks and commits, and
// reads, parses and decides nothing. It is given a folder that holds plan.json.
import { hash, randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import type { Item } from '../../functions/store/item.js';
import { built } from '../built.js';
import { bareKey } from './tokens.js';

export interface Plan {
  key: string;
  guaranteeLength: number;
  /** The items that a real payment's two commits left, as JSON. */
  commits: [string, string];
}

const { createTable, embeddedEngine } = await built<
  typeof import('../../local/embedded/engine.js')
>('local/embedded/engine.js');
const { openSqlite } = await built<typeof import('../../local/embedded/sqlite.js')>(
  'local/embedded/sqlite.js',
);

const folder = process.argv[2] as string;
const plan: Plan = JSON.parse(readFileSync(join(folder, 'plan.json'), 'utf8'));
const key = bareKey(plan.key);
const [holding, paying] = plan.commits.map((items): Item[] => JSON.parse(items)) as [
  Item[],
  Item[],
];
const file = join(folder, 'bare.db');
const sqlite = await openSqlite(file);
createTable(sqlite);
const engine = embeddedEngine(sqlite, file);

/** Writes the same items under this payment's own keys. A balance stays where it is. */
function commit(items: Item[], cheque: string): Promise<void> {
  const id = hash('sha256', cheque, 'hex');
  const stamp = `${Date.now()}.${id.slice(0, 24)}`.padStart(40, '0');
  const changes = items.map((item) => {
    const put = { ...item };
    if (item.sk !== '-') put.sk = stamp.slice(0, -4) + item.sk.slice(-4);
    else if (!/^(account|credit)#/.test(item.pk))
      put.pk = item.pk.slice(0, -64) + id.slice(0, 56) + item.pk.slice(-8);
    if (item.order) put.order = stamp;
    if (item.dueAt) put.dueAt = stamp;
    return { key: put, put };
  });
  return engine.commit(changes, randomUUID());
}

const app = new Hono()
  .post('/guarantee', async (context) => {
    const { cheque } = await context.req.json();
    key.check(cheque);
    const guarantee = key.sign(plan.guaranteeLength);
    // The bank checks its own signature before it stores it.
    key.check(guarantee);
    await commit(holding, cheque);
    return context.json({ cheque, guarantee }, 201);
  })
  .post('/redeem', async (context) => {
    const { request, guarantee, cheque } = await context.req.json();
    for (const token of [request, guarantee, cheque]) key.check(token);
    await commit(paying, cheque);
    return context.json({}, 201);
  });

// Its connections lie idle while the other side has its turn.
const serverOptions = { keepAliveTimeout: 600_000 };
serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0, serverOptions }, ({ port }) =>
  console.log(`listening on http://127.0.0.1:${port}`),
);
