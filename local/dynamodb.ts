// A DynamoDB Local that somebody else runs, as `--dynamodb-endpoint` names it.

import {
  CreateTableCommand,
  type CreateTableCommandInput,
  type DynamoDBClient,
  GetItemCommand,
  waitUntilTableExists,
} from '@aws-sdk/client-dynamodb';
import { keyAttributes } from '../functions/store/dynamodb/attributes.js';
import { createDynamoClient, dynamoEngine } from '../functions/store/dynamodb/engine.js';
import { type Engine, Setback } from '../functions/store/engine.js';
import { keys } from '../functions/store/layout.js';
import { TABLE } from '../functions/store/table.js';
import { Failure } from '../shared/failure.js';
import type { OpenEngine } from './embedded/engine.js';
import type { Settings } from './settings.js';

/** DynamoDB Local does one thing at a time, so under load a call can wait its turn for long. */
const TIMEOUT_MS = 20_000;

/** Everything is spelt out, so that the SDK looks for no credentials and reaches nothing else. */
export function localClient(endpoint: string, accessKeyId: string): DynamoDBClient {
  return createDynamoClient(
    {
      endpoint,
      region: 'local',
      defaultsMode: 'legacy',
      credentials: { accessKeyId, secretAccessKey: 'local' },
    },
    TIMEOUT_MS,
  );
}

export async function ensureTable(client: DynamoDBClient, table: string): Promise<void> {
  try {
    await client.send(new CreateTableCommand(tableDefinition(table)));
  } catch (error) {
    if ((error as Error).name !== 'ResourceInUseException') throw error;
  }
  await waitUntilTableExists(
    { client, minDelay: 1, maxDelay: 2, maxWaitTime: 60 },
    { TableName: table },
  );
}

export async function openDynamoDb(
  endpoint: string,
  { table, accessKeyId }: Pick<Settings, 'table' | 'accessKeyId'>,
): Promise<OpenEngine> {
  const client = localClient(endpoint, accessKeyId);
  await ensureTable(client, table).catch((cause: Error) => {
    client.destroy();
    throw new Failure(
      `No DynamoDB answers at ${endpoint} (${cause.message}): start one there, or leave out --dynamodb-endpoint.`,
      { cause },
    );
  });
  const engine = dynamoEngine(client, table);
  const read = { TableName: table, Key: keyAttributes(keys.realm()), ProjectionExpression: 'pk' };
  // DynamoDB Local answers a transaction as soon as its COMMIT is queued, so a crash could lose a
  // payment that was acknowledged. A read goes through the same queue, and so waits for the commit.
  const commit: Engine['commit'] = async (changes, token) => {
    await engine.commit(changes, token);
    await client.send(new GetItemCommand(read)).catch((cause: unknown) => {
      throw new Setback('unknown', { cause });
    });
  };
  return { engine: { ...engine, commit }, close: () => client.destroy() };
}

export function tableDefinition(name: string): CreateTableCommandInput {
  const schema = (key: {
    partition: string;
    sort: string;
  }): CreateTableCommandInput['KeySchema'] => [
    { AttributeName: key.partition, KeyType: 'HASH' },
    { AttributeName: key.sort, KeyType: 'RANGE' },
  ];
  const attributes = new Set([TABLE.key, ...Object.values(TABLE.indexes)].flatMap(Object.values));
  return {
    TableName: name,
    BillingMode: 'PAY_PER_REQUEST',
    KeySchema: schema(TABLE.key),
    AttributeDefinitions: Array.from(attributes, (AttributeName) => ({
      AttributeName,
      AttributeType: 'S',
    })),
    GlobalSecondaryIndexes: Object.entries(TABLE.indexes).map(([IndexName, key]) => ({
      IndexName,
      KeySchema: schema(key),
      Projection: { ProjectionType: 'KEYS_ONLY' },
    })),
  };
}
