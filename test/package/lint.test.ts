// The checks of the layout can fail.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { newFolder, ROOT, start } from '../support/processes.js';

function checkLayers(file, text) {
  const cwd = newFolder();
  mkdirSync(dirname(join(cwd, file)), { recursive: true });
  writeFileSync(join(cwd, file), text);
  return start(process.execPath, [join(ROOT, 'scripts/check-layers.mjs')], { cwd }).ended;
}

it.each([
  ['shared/a.ts', "import type { A } from '../client/a.js';", 1],
  ['audit/a.ts', "await import('../local/a.js');", 1],
  ['functions/bank/core/a.ts', "export { a } from '../cheques/a.js';", 1],
  ['cli/a.ts', "import '../test/support/a.js';", 1],
  ['functions/bank/cheques/a.ts', "import { a } from '../core/a.js';", 0],
])('%s with %s exits with %i', async (file, text, code) => {
  expect((await checkLayers(file, text)).code).toBe(code);
});
