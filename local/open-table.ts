// Reaching the table behind a data folder or a deployment.
import { readdir, readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { type Connection, connect, createDynamoClient } from '../functions/store/connection.js';
import { Failure } from '../shared/failure.js';
import { DEFAULT_DATA_FOLDER, forgetAddresses } from './address.js';
import { readSettings } from './data-folder.js';
import { startDatabase } from './dynamodb/process.js';
import { localClient } from './dynamodb/table.js';
import { lockFolder } from './lock.js';

export interface Whereabouts {
  data?: string;
  table?: string;
  region?: string;
  dynamodbEndpoint?: string;
}

type Work<T> = (db: Connection) => Promise<T>;

/** A page of a scan is far more than the bank's own calls ever fetch. */
const TIMEOUT_MS = 20_000;

export async function withTable<T>(where: Whereabouts, work: Work<T>): Promise<T> {
  const { data = DEFAULT_DATA_FOLDER, table, region, dynamodbEndpoint: endpoint } = where;
  if (endpoint !== undefined && !(/^https?:\/\//.test(endpoint) && URL.canParse(endpoint)))
    throw new Failure('Give --dynamodb-endpoint a URL such as http://127.0.0.1:8000.');
  if (table !== undefined)
    return using(createDynamoClient({ region, endpoint }, TIMEOUT_MS), table, work);
  if (region !== undefined) throw new Failure('--region goes with --table.');

  const folder = resolve(data);
  const settings = await readSettings(folder);
  const at = (url: string): Promise<T> =>
    using(localClient(url, settings.accessKeyId), settings.table, work);
  if (endpoint !== undefined) return at(endpoint);
  const release = await lockFolder(folder).catch((error: unknown) => {
    if (!(error instanceof Failure)) throw error;
  });
  if (!release) return at(await runningEndpoint(folder));
  try {
    // After a crash they are stale, and another command would take this lock for a running bank.
    await forgetAddresses(folder);
    const files = join(folder, 'database');
    if ((await readdir(files).catch(() => [])).length === 0)
      throw new Failure(`${folder} has no database of its own: give --dynamodb-endpoint.`);
    const database = await startDatabase(files);
    return await at(database.endpoint).finally(database.stop);
  } finally {
    await release();
  }
}

async function runningEndpoint(folder: string): Promise<string> {
  const text = await readFile(join(folder, 'database.url'), 'utf8').catch(() => {
    throw new Failure(`${folder} is in use by a bank that is starting, or by an audit: try again.`);
  });
  return text.trim();
}

async function using<T>(client: DynamoDBClient, table: string, work: Work<T>): Promise<T> {
  try {
    return await work(connect(client, table));
  } catch (cause) {
    if (!(cause instanceof Error) || !isAboutAccess(cause)) throw cause;
    throw new Failure(`Cannot read the table ${table}: ${cause.message}`, { cause });
  } finally {
    client.destroy();
  }
}

function isAboutAccess(error: Error): boolean {
  return (
    '$metadata' in error ||
    error.name === 'CredentialsProviderError' ||
    /^Region |this release cannot read/.test(error.message)
  );
}
