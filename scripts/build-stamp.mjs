// Tells whether dist/ was built from the files that are here now.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const STAMP = 'dist/.built-from';
const FOLDERS = [
  'audit',
  'cli',
  'client',
  'console',
  'functions',
  'infra',
  'local',
  'scripts',
  'shared',
];
const FILES = ['package.json', 'package-lock.json', 'tsconfig.json', 'tsconfig.build.json'];

export function hashSources() {
  const inFolders = FOLDERS.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const hash = createHash('sha256');
  for (const path of [...FILES, ...inFolders].sort()) {
    if (statSync(path, { throwIfNoEntry: false })?.isFile())
      hash.update(`\0${path}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

/** Nothing, unless a build ran to its end. */
export const readStamp = () => (existsSync(STAMP) ? readFileSync(STAMP, 'utf8') : undefined);

export const writeStamp = (hash) => writeFileSync(STAMP, hash);
