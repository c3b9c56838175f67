// The check that every guard fires can fail.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { newFolder, ROOT, start } from '../support/processes.js';

const firing = (amount) => `
  import { expect, it } from 'vitest';
  import { check } from '/bank/check.ts';
  it('refuses', () => expect(() => check(${amount})).toThrow());`;

const FILES = {
  'vitest.config.mjs': `
    import { everyGuardFires } from ${JSON.stringify(join(ROOT, 'test/support/set-up/guards.ts'))};
    const plugins = [everyGuardFires(['bank'])];
    const projects = [
      { plugins, test: { name: 'rules', include: ['*.test.ts'] } },
      { test: { name: 'rest', include: ['simulation/*.test.ts'] } },
    ];
    export default { test: { maxWorkers: 1, projects } };`,
  'bank/refuse.ts': 'export function refuse(rule: string): never { throw new Error(rule); }',
  'bank/check.ts': `import { refuse } from './refuse.js';
    // This is no call: refuse('').
    const wrong = (why: string): never => refuse(why);
    export function check(amount: number): void {
      if (amount < 1) wrong('too small');
      if (amount > 9) wrong('too large');
    }`,
  'small.test.ts': firing(0),
  'simulation/large.test.ts': firing(10),
};

function run(files, ...filters) {
  const cwd = newFolder();
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'), 'junction');
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, file)), { recursive: true });
    writeFileSync(join(cwd, file), text);
  }
  const vitest = join(ROOT, 'node_modules/vitest/vitest.mjs');
  return start(process.execPath, [vitest, 'run', ...filters], { cwd }).ended;
}

it('fails a run in which only the simulation fires a guard, and names it', async () => {
  expect(await run(FILES)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('2 of 3 guards fired'),
    stderr: expect.stringContaining('No test makes the guard at bank/check.ts:6:23 fire'),
  });
});

it('passes a run that fires them all, and says nothing of a part of it', async () => {
  const files = { ...FILES, 'large.test.ts': firing(10) };
  expect(await run(files)).toMatchObject({ code: 0, stdout: expect.stringContaining('3 of 3') });
  const part = await run(files, 'small');
  expect(part).toMatchObject({ code: 0, stdout: expect.not.stringContaining('guards') });
});
