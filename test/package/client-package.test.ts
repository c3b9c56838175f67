import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createClient, createOperator } from '../../client/index.js';
import { docBlocks } from '../support/doc-blocks.js';
import { ROOT, userFolder } from '../support/user-folder.js';

const node = (cwd, ...args) => spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });

it("type-checks the reference's snippets and a strict user's code, against the built types", () => {
  const folder = userFolder();
  writeFileSync(
    join(folder, 'reference.ts'),
    docBlocks('docs/client.md')
      .map(({ code }) => code)
      .join('\n'),
  );
  copyFileSync(join(ROOT, 'test/support/strict-user.ts'), join(folder, 'user.ts'));
  const compilerOptions = {
    strict: true,
    noUncheckedIndexedAccess: true,
    module: 'nodenext',
    lib: ['es2023'],
    types: ['node'],
    declaration: true,
    skipLibCheck: true,
    outDir: 'out',
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  expect(node(folder, join(ROOT, 'node_modules/typescript/bin/tsc'))).toMatchObject({
    stdout: '',
    status: 0,
  });
});

it('names every method in the reference', () => {
  const url = 'http://127.0.0.1';
  const methods = Object.keys({
    ...createClient({ url }),
    ...createOperator({ url, operatorKey: 'key' }),
  });
  const page = readFileSync(join(ROOT, 'docs/client.md'), 'utf8');
  expect(methods.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

it('loads no AWS code for the client, the middleware or test cheques, until KMS is asked for', () => {
  const folder = userFolder();
  const hook = `export function resolve(name, context, next) {
    if (/^@(aws|smithy)/.test(name)) throw new Error('AWS code');
    return next(name, context);
  }`;
  writeFileSync(join(folder, 'hook.js'), hook);
  const script = `
    (await import('node:module')).register('./hook.js', import.meta.url);
    for (const entry of ['hono', 'node', 'x402']) await import('countersign/' + entry);
    await (await import('countersign/testing')).createTestCheques();
    const { kmsSigner } = await import('countersign');
    await kmsSigner('key', { send() {} }).catch(({ message }) => console.log(message));`;
  writeFileSync(join(folder, 'main.js'), script);
  expect(node(folder, 'main.js')).toMatchObject({ stdout: 'AWS code\n', status: 0 });
});
