import {
  CreateTableCommand,
  type DynamoDBClient,
  waitUntilTableExists,
} from '@aws-sdk/client-dynamodb';
import { createDynamoClient } from '../../functions/store/connection.js';
import { tableDefinition } from '../../functions/store/table.js';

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
