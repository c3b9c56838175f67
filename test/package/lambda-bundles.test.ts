import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../support/processes.js';

/** Text that minifying keeps: the driver's name, its errors, and SQL. */
const EMBEDDED = /libsql|SQLITE_|PRAGMA|bank\.db/;

function embeddedIn(folder) {
  const files = readdirSync(join(ROOT, folder), { recursive: true }).filter((name) =>
    /\.m?js$/.test(name),
  );
  expect(files.length).toBeGreaterThan(0);
  return files.filter((name) => EMBEDDED.test(readFileSync(join(ROOT, folder, name), 'utf8')));
}

it('bundles none of the embedded engine into a Lambda function', () => {
  expect(embeddedIn('dist/local/embedded')).toEqual(
    expect.arrayContaining(['engine.js', 'folder.js', 'sqlite.js']),
  );
  expect(embeddedIn('dist/lambda')).toEqual([]);
});

it.each(['@simplewebauthn/server/LICENSE.md', 'asn1js/LICENSE', 'hono/LICENSE'])(
  'ships %s with the code that it covers',
  (file) => {
    const read = (...path) => readFileSync(join(ROOT, ...path), 'utf8').trim();
    expect(read('dist/THIRD-PARTY-NOTICES.txt')).toContain(read('node_modules', file));
  },
);
