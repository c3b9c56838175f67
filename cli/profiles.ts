// Saved connections: one file each, which only its owner can read.
import { existsSync } from 'node:fs';
import { mkdir, readdir } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { Failure } from '../shared/failure.js';
import { Name } from '../shared/saproxy/party.js';
import { checkShape } from '../shared/saproxy/shape.js';
import { whyNot } from './files/errors.js';
import { fromJson } from './files/json.js';
import { readText } from './files/read.js';
import { checkCanWriteNew, replaceFile } from './files/write.js';

const Profile = z.strictObject({
  format: z.literal(1, 'is of a later release: upgrade Countersign'),
  url: z.string(),
  principal: z.string().optional(),
  apiKey: z.string().optional(),
  keyFile: z.string().optional(),
  kmsKey: z.string().optional(),
  operatorKey: z.string().optional(),
  region: z.string().optional(),
});

export type Profile = Omit<z.infer<typeof Profile>, 'format'>;

/** Used when no other is named. */
export const DEFAULT_PROFILE = 'default';

function folder(): string {
  const { COUNTERSIGN_CONFIG_DIR, XDG_CONFIG_HOME } = process.env;
  const config = XDG_CONFIG_HOME || join(homedir(), '.config');
  return join(COUNTERSIGN_CONFIG_DIR || join(config, 'countersign'), 'profiles');
}

export function profilePath(name: string): string {
  return join(folder(), `${checkShape(Name, name, "a profile's name")}.json`);
}

export async function profileNames(): Promise<string[]> {
  const files = existsSync(folder()) ? await readdir(folder()) : [];
  return files.flatMap((file) => /^(.+)\.json$/.exec(file)?.[1] ?? []).sort();
}

export async function findProfile(name: string): Promise<Profile | undefined> {
  const path = profilePath(name);
  if (!existsSync(path)) return undefined;
  const { format: _, ...profile } = checkShape(Profile, fromJson(await readText(path), path), path);
  return profile;
}

export async function getProfile(name: string): Promise<Profile> {
  const profile = await findProfile(name);
  if (profile) return profile;
  throw new Failure(`There is no profile "${name}". To see those saved: countersign profile list`);
}

/** Finds out that a profile cannot be saved before the bank is asked for its key. */
export async function checkCanSaveProfile(name: string): Promise<void> {
  await checkCanWriteNew(`${await prepare(name)}.${process.pid}.new`);
}

export async function saveProfile(name: string, profile: Profile): Promise<void> {
  const text = JSON.stringify({ format: 1, ...profile }, undefined, 2);
  await replaceFile(await prepare(name), `${text}\n`);
}

async function prepare(name: string): Promise<string> {
  const path = profilePath(name);
  await mkdir(dirname(path), { recursive: true, mode: 0o700 }).catch((error: unknown) => {
    throw new Failure(`Cannot make ${dirname(path)}: ${whyNot(error)}.`);
  });
  return path;
}
