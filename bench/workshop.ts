// What the measures of one run share, and what must be cleared away after it.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startDynamoDbLocal } from '../test/support/dynamodb-local.js';

export interface Workshop {
  folder: string;
  /** The address of a DynamoDB Local in memory, which starts when it is first wanted. */
  dynamoDb(): Promise<string>;
  afterwards(step: () => unknown): void;
  close(): Promise<void>;
}

export async function openWorkshop(): Promise<Workshop> {
  const folder = await mkdtemp(join(tmpdir(), 'countersign-bench-'));
  const undo: (() => unknown)[] = [() => rm(folder, { recursive: true, force: true })];
  const start = async (): Promise<string> => {
    const { endpoint, stop } = await startDynamoDbLocal();
    undo.push(stop);
    return endpoint;
  };
  let endpoint: Promise<string> | undefined;
  return {
    folder,
    dynamoDb: () => {
      endpoint ??= start();
      return endpoint;
    },
    afterwards: (step) => undo.push(step),
    async close() {
      for (const step of undo.splice(0).reverse()) await step();
    },
  };
}
