// Where an import keeps API keys, which the bank shows only once.
//
// Before a customer is enrolled, an empty `name.<idempotency key>.pending` is made. The API key is
// written there, and the file renamed `name.key`. So after a kill, a pending file marks a key that
// nobody has, and a customer without one is never touched, even if its key has been moved away.
import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { atOnce } from '../../shared/at-once.js';
import { Failure } from '../../shared/failure.js';
import { whyNot } from '../files/errors.js';

export interface KeyFolder {
  hasKey(name: string): boolean;
  /** The idempotency key of an enrolment whose API key has not been saved. */
  pending(name: string): string | undefined;
  expect(names: string[]): Promise<void>;
  save(name: string, apiKey: string): Promise<void>;
  /** The enrolment was refused, so no key is owed. */
  forget(name: string): Promise<void>;
  close(): Promise<void>;
}

const PRIVATE = { mode: 0o600 };
const HAS_MODES = process.platform !== 'win32';

/** A preview only reads the folder, which need not exist. */
export async function openKeyFolder(folder: string, mayWrite: boolean): Promise<KeyFolder> {
  const explain = (cause: unknown): never => {
    if (cause instanceof Failure) throw cause;
    throw new Failure(`Cannot keep API keys in ${folder}: ${whyNot(cause)}.`, { cause });
  };
  const lock = join(folder, '.lock');
  if (mayWrite) await claim(folder, lock).catch(explain);
  const files = new Set(
    await readdir(folder).catch((error) => (error.code === 'ENOENT' ? [] : explain(error))),
  );
  const pending = new Map<string, string>();
  for (const file of files) {
    const [, name, key] = /^(.+)\.([0-9a-f-]{36})\.pending$/.exec(file) ?? [];
    if (name && key) pending.set(name, key);
  }
  const draftOf = (name: string): string => join(folder, `${name}.${pending.get(name)}.pending`);
  const syncFolder = async (): Promise<void> => {
    if (!HAS_MODES) return;
    const handle = await open(folder);
    await handle.sync().finally(() => handle.close());
  };
  return {
    hasKey: (name) => files.has(`${name}.key`),
    pending: (name) => pending.get(name),
    async expect(names) {
      await atOnce(
        names.filter((name) => !pending.has(name)),
        (name) => {
          pending.set(name, randomUUID());
          return writeFile(draftOf(name), '', { ...PRIVATE, flag: 'wx' });
        },
      )
        .then(syncFolder)
        .catch(explain);
    },
    save: (name, apiKey) =>
      writeFile(draftOf(name), `${apiKey}\n`, { ...PRIVATE, flush: true })
        .then(() => rename(draftOf(name), join(folder, `${name}.key`)))
        .catch(explain),
    forget: (name) => rm(draftOf(name), { force: true }).catch(explain),
    async close() {
      if (mayWrite)
        await syncFolder()
          .then(() => rm(lock, { force: true }))
          .catch(explain);
    },
  };
}

/** Two imports into one folder could each replace a key that the other had just saved. */
async function claim(folder: string, lock: string): Promise<void> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  if (HAS_MODES && (await stat(folder)).mode & 0o022)
    throw new Failure(`Others can write to ${folder}: name a new folder, or run chmod 700 on it.`);
  const holder = Number(await readFile(lock, 'utf8').catch(() => Number.NaN));
  if (holder > 0 && holder !== process.pid && isRunning(holder)) {
    throw new Failure(
      `Another import, process ${holder}, is using ${folder}. If it is not, delete ${lock}.`,
    );
  }
  if (!Number.isNaN(holder)) await rm(lock, { force: true });
  await writeFile(lock, String(process.pid), { ...PRIVATE, flag: 'wx' });
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
