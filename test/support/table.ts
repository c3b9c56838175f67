import { randomBytes } from 'node:crypto';
import { inject } from 'vitest';
import { connect } from '../../functions/store/connection.js';
import { itemsOf } from '../../functions/store/query.js';
import { memoryEngine } from '../../local/embedded/engine.js';
import { toJson } from '../../local/embedded/rows.js';

/** An empty table: in DynamoDB Local under `npm run test:aws`, and otherwise embedded. */
export async function newEngine() {
  const endpoint = inject('dynamodbEndpoint');
  if (!endpoint) return (await memoryEngine()).engine;
  const { dynamoEngine } = await import('../../functions/store/dynamodb/engine.js');
  const { ensureTable, localClient } = await import('../../local/dynamodb.js');
  const client = localClient(endpoint, randomBytes(8).toString('hex'));
  await ensureTable(client, 'countersign');
  return dynamoEngine(client, 'countersign');
}

export async function itemsIn(engine) {
  const items = [];
  const page = (after) => engine.scan({ prefixes: [''], limit: 1000, after });
  for await (const item of itemsOf(connect(engine), page)) items.push(item);
  return items;
}

/** Every item in a bank's table, as text. */
export async function dump({ engine }) {
  return (await itemsIn(engine)).map(toJson).sort();
}
