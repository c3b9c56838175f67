// Reaching the table behind a data folder or a deployment, to read it.
import { resolve } from 'node:path';
import type { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { type Connection, connect } from '../functions/store/connection.js';
import { createDynamoClient, dynamoEngine } from '../functions/store/dynamodb/engine.js';
import { Failure } from '../shared/failure.js';
import { DEFAULT_DATA_FOLDER, findDatabaseAddress } from './address.js';
import { localClient } from './dynamodb.js';
import { readDatabase } from './embedded/folder.js';
import { isLocked } from './lock.js';
import { readSettings } from './settings.js';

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
  // A bank that was killed has left its addresses behind.
  const isRunning = await isLocked(folder);
  const url = endpoint ?? (isRunning ? await findDatabaseAddress(folder) : undefined);
  if (url) return using(localClient(url, settings.accessKeyId), settings.table, work);
  if (isRunning && settings.format === 1)
    throw new Failure(`${folder} is in use by a bank that is starting: try again.`);
  const { engine, close } = await readDatabase(folder, settings);
  return work(connect(engine)).finally(close);
}

async function using<T>(client: DynamoDBClient, table: string, work: Work<T>): Promise<T> {
  try {
    return await work(connect(dynamoEngine(client, table)));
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
