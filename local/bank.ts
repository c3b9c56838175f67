import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { Hono } from 'hono';
import { sweep } from '../functions/bank/cheques/sweep.js';
import { type Bank, createBank, type Log } from '../functions/bank/core/bank.js';
import { renewCertificates } from '../functions/bank/principals/renew.js';
import { setUp } from '../functions/bank/principals/set-up.js';
import { fileVault } from '../functions/keys/file-vault.js';
import { connect } from '../functions/store/connection.js';
import { problemResponse } from '../shared/api/problem-response.js';
import { Failure } from '../shared/failure.js';
import { Refusal } from '../shared/saproxy/refusal.js';
import { forgetAddresses, noteAddresses } from './address.js';
import { createLocalApp } from './app.js';
import { type DataFolder, openDataFolder } from './data-folder.js';
import { durable } from './dynamodb/durable.js';
import { type Database, startDatabase } from './dynamodb/process.js';
import { ensureTable, localClient } from './dynamodb/table.js';
import { repeat } from './repeat.js';
import { startWebhooks } from './webhooks.js';

export interface LocalBankOptions {
  data: string;
  /** 0 takes any free port. */
  port: number;
  realm?: string;
  /** A database that is already running. Left out, one is started. */
  dynamodbEndpoint?: string;
  clock?: () => number;
  log: Log;
  /** Adds routes of the caller's own, before the first request is answered. */
  extend?: (app: Hono) => void;
}

export interface LocalBank {
  url: string;
  folder: DataFolder;
  bank: Bank;
  database?: Database;
  close(): Promise<void>;
}

const SWEEP_PAUSE_MS = 10_000;
const RENEW_PAUSE_MS = 3_600_000;
/** No gateway cuts a call off here, and DynamoDB Local is slow under load. */
const PATIENCE_MS = 25_000;
const DRAIN_MS = 5000;

export async function startLocalBank(options: LocalBankOptions): Promise<LocalBank> {
  const { clock, log } = options;
  // Undone last first, whether we stop on purpose or fail half-way through starting.
  const undo: (() => unknown)[] = [];
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => {
    closing ??= (async () => {
      for (const step of undo.reverse()) await step();
    })();
    return closing;
  };
  try {
    const folder = await openDataFolder(options.data, options.realm);
    undo.push(folder.release);
    // Take the port first, so that a clash is reported at once.
    let app: Hono | undefined;
    const starting = new Refusal('unavailable', 'the bank is starting');
    const server = createServer(
      getRequestListener((request) => app?.fetch(request) ?? problemResponse(starting)),
    );
    const url = await listen(server, options.port);
    undo.push(() => server.listening && server.close());

    const database = options.dynamodbEndpoint ? undefined : await startDatabase(folder.database);
    undo.push(() => database?.stop());
    const endpoint = options.dynamodbEndpoint ?? database?.endpoint ?? '';
    const { realm, table, accessKeyId } = folder.settings;
    const client = localClient(endpoint, accessKeyId);
    undo.push(() => client.destroy());
    await ensureTable(client, table).catch((cause: Error) => {
      throw new Failure(
        `No DynamoDB answers at ${endpoint} (${cause.message}): start one there, or leave out --dynamodb-endpoint.`,
        { cause },
      );
    });

    const bank = createBank({
      realm,
      db: connect(durable(client, table), table, { patienceMs: PATIENCE_MS }),
      vault: fileVault(folder.keys),
      clock,
      log,
    });
    await setUp(bank);
    undo.push(repeat(log, 'sweep', SWEEP_PAUSE_MS, (signal) => sweep(bank, () => !signal.aborted)));
    undo.push(
      repeat(log, 'renewal', RENEW_PAUSE_MS, (signal) =>
        renewCertificates(bank, () => !signal.aborted),
      ),
    );
    undo.push(startWebhooks(bank));
    undo.push(() => drain(server));
    const ready = createLocalApp(bank, folder.operatorKey);
    options.extend?.(ready);
    app = ready;
    undo.push(() => forgetAddresses(folder.path));
    await noteAddresses(folder.path, url, endpoint);
    return { url, folder, bank, database, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function listen(server: Server, port: number): Promise<string> {
  await once(server.listen(port, '127.0.0.1'), 'listening').catch(
    ({ code }: NodeJS.ErrnoException) => {
      const why = code === 'EADDRINUSE' ? 'is taken' : `cannot be used (${code})`;
      throw new Failure(
        `Port ${port} ${why}: stop what is using it, or choose another with --port.`,
      );
    },
  );
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** Lets requests in flight finish before their database goes. */
async function drain(server: Server): Promise<void> {
  const cutOff = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
  await once(server.close(), 'close');
  clearTimeout(cutOff);
}
