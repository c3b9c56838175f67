// Copies of the project, for tests that run npm in one. Other tests are using the project's own dist/.
import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, relative } from 'node:path';
import { newFolder, ROOT } from './processes.js';

const LEFT_OUT = /^(dist|test|cdk\.out|\.git|\.countersign)$|(^|\/)node_modules$/;

export function freshClone() {
  const clone = newFolder();
  cpSync(ROOT, clone, { recursive: true, filter: (path) => !LEFT_OUT.test(relative(ROOT, path)) });
  return clone;
}

/** A clone as `npm ci` leaves it, but with links to the project's packages and a copy of its build. */
export function installedClone() {
  const clone = freshClone();
  cpSync(join(ROOT, 'dist'), join(clone, 'dist'), { recursive: true });
  for (const folder of ['node_modules', 'node_modules/.bin']) {
    mkdirSync(join(clone, folder));
    for (const name of readdirSync(join(ROOT, folder))) {
      if (!/^(\.|countersign$)/.test(name))
        symlinkSync(join(ROOT, folder, name), join(clone, folder, name));
    }
  }
  return clone;
}

/** A user's PATH: without the project's own commands, which npm adds, and with no working Java. */
export function pathWithoutJava() {
  const bin = newFolder();
  writeFileSync(join(bin, 'java'), '#!/bin/sh\nexit 127\n', { mode: 0o755 });
  const others = process.env.PATH.split(delimiter).filter((path) => !path.endsWith('/.bin'));
  return [bin, ...others].join(delimiter);
}
