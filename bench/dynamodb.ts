// A table in the run's DynamoDB Local, for the measures that are about DynamoDB's own calls.
import { randomBytes } from 'node:crypto';
import type { DynamoClient } from '../functions/store/dynamodb/engine.js';
import type { Engine } from '../functions/store/engine.js';
import { built } from './built.js';
import type { Workshop } from './workshop.js';

const { ensureTable, localClient } =
  await built<typeof import('../local/dynamodb.js')>('local/dynamodb.js');
const { dynamoEngine } = await built<typeof import('../functions/store/dynamodb/engine.js')>(
  'functions/store/dynamodb/engine.js',
);

const TABLE = 'countersign';

export interface Table {
  client: DynamoClient;
  /** Points a Lambda bundle at this table, on loopback. */
  environment: Record<string, string>;
}

export async function createTable(workshop: Workshop): Promise<Table> {
  const endpoint = await workshop.dynamoDb();
  // DynamoDB Local keeps one database for each access key.
  const accessKeyId = randomBytes(8).toString('hex');
  const client = localClient(endpoint, accessKeyId);
  workshop.afterwards(() => client.destroy());
  await ensureTable(client, TABLE);
  const environment = {
    AWS_ENDPOINT_URL: endpoint,
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: 'local',
    COUNTERSIGN_TABLE: TABLE,
  };
  return { client, environment };
}

export function engineOver(client: DynamoClient): Engine {
  return dynamoEngine(client, TABLE);
}
