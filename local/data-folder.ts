// A local bank's folder: bank.json, operator.key, keys/ and database/.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import * as z from 'zod';
import { Failure } from '../shared/failure.js';
import { parseJson } from '../shared/saproxy/json.js';
import { Name } from '../shared/saproxy/party.js';
import { checkShape } from '../shared/saproxy/shape.js';
import { forgetAddresses } from './address.js';
import { lockFolder } from './lock.js';

const Settings = z.strictObject({
  format: z.literal(1, 'is of a later release: upgrade Countersign'),
  realm: Name,
  table: z.string(),
  /** DynamoDB Local listens on every interface and checks no secret, but shows each key id only its own data. */
  accessKeyId: z.string(),
});

export type Settings = z.infer<typeof Settings>;

export interface DataFolder {
  path: string;
  settings: Settings;
  operatorKey: string;
  keys: string;
  database: string;
  release(): Promise<unknown>;
}

const DEFAULT_REALM = 'bank.test';

export async function readSettings(folder: string): Promise<Settings> {
  const file = join(folder, 'bank.json');
  const bytes = await readFile(file).catch(() => {
    throw new Failure(`${folder} is not a local bank's data folder: it has no readable bank.json.`);
  });
  return checkShape(Settings, parseJson(bytes, file), file);
}

/** Claims a folder, and fills in what a new one lacks. */
export async function openDataFolder(folder: string, realm?: string): Promise<DataFolder> {
  const path = resolve(folder);
  const wanted = checkShape(Name, realm ?? DEFAULT_REALM, 'the realm');
  const database = join(path, 'database');
  await mkdir(database, { recursive: true, mode: 0o700 }).catch(
    ({ code }: NodeJS.ErrnoException) => {
      throw new Failure(
        `Cannot make the data folder ${path} (${code}): choose another with --data.`,
      );
    },
  );
  const release = await lockFolder(path);
  try {
    // A bank that was killed has left its addresses behind.
    await forgetAddresses(path);
    // New settings would hide an existing database behind a new key id.
    if ((await readdir(database)).length === 0) {
      const fresh: Settings = {
        format: 1,
        realm: wanted,
        table: `countersign-${randomBytes(4).toString('hex')}`,
        accessKeyId: randomBytes(16).toString('hex'),
      };
      await writeIfAbsent(join(path, 'bank.json'), JSON.stringify(fresh, undefined, 2));
    }
    const settings = await readSettings(path);
    if (realm !== undefined && realm !== settings.realm) {
      throw new Failure(
        `${path} holds the realm ${settings.realm}: leave out --realm, or choose another folder with --data.`,
      );
    }
    const keyFile = join(path, 'operator.key');
    await writeIfAbsent(keyFile, `cso_${randomBytes(32).toString('hex')}`);
    const operatorKey = (await readFile(keyFile, 'utf8')).trim();
    if (operatorKey.length < 32)
      throw new Failure(`${keyFile} is too short to be a key: delete it, and a new one is made.`);
    return { path, settings, operatorKey, keys: join(path, 'keys'), database, release };
  } catch (error) {
    await release();
    throw error;
  }
}

/** A crash leaves the whole file or none of it. */
async function writeIfAbsent(file: string, text: string): Promise<void> {
  if (existsSync(file)) return;
  await writeFile(`${file}.new`, `${text}\n`, { mode: 0o600, flush: true });
  await rename(`${file}.new`, file);
}
