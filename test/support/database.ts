// Starts one DynamoDB Local for a whole project's tests. Each bank gets its own table in it.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startDatabase } from '../../local/dynamodb/process.js';

export default async function setUp({ provide }) {
  const scratch = await mkdtemp(join(tmpdir(), 'countersign-test-'));
  const database = await startDatabase(scratch, { inMemory: true });
  provide('dynamodbEndpoint', database.endpoint);
  provide('scratch', scratch);
  return async () => {
    await database.stop();
    await rm(scratch, { recursive: true, force: true });
  };
}
