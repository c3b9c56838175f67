import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { docBlocks } from '../support/doc-blocks.js';
import { MAIN, newFolder, start } from '../support/processes.js';

const MARK = '--- block at line ';

it("runs the operator's guide from top to bottom, and sees what it shows", async () => {
  const blocks = docBlocks('docs/operators.md');
  const [cwd, bin] = [newFolder(), newFolder()];
  writeFileSync(
    join(bin, 'countersign'),
    `#!/bin/sh\nexec "${process.execPath}" "${MAIN}" "$@"\n`,
    { mode: 0o755 },
  );
  const options = { cwd, env: { PATH: `${bin}:${process.env.PATH}` } };

  // Other tests run alongside, so the bank takes any free port and shares their database.
  const serving = blocks.find(({ tags }) => tags.includes('serve')).code.trim();
  const shared = '--port 0';
  await start('bash', ['-c', `${serving} ${shared}`], options).printed(/listening on/);

  const steps = blocks.filter(
    ({ language, tags }) => language === 'sh' && !tags.includes('serve') && !tags.includes('aws'),
  );
  const script = steps.map(({ line, tags, code }) => {
    const commands = tags.includes('refused')
      ? `status=0; ${code.trim()} || status=$?; [ $status = 1 ]`
      : code;
    return `echo '${MARK}${line}'\n${commands}`;
  });
  const { code, stdout } = await start(
    'bash',
    ['-euo', 'pipefail', '-c', ['exec 2>&1', ...script].join('\n')],
    options,
  ).ended;
  expect(code, stdout).toBe(0);

  const shown = blocks.filter(({ language }) => language === 'text');
  expect(shown.length).toBeGreaterThan(0);
  for (const block of shown) {
    const { line } = blocks[blocks.indexOf(block) - 1];
    const output = stdout.split(MARK).find((part) => part.startsWith(`${line}\n`));
    for (const expected of block.code.trim().split('\n')) expect(output).toContain(expected);
  }
}, 600_000);
