import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, it } from 'vitest';
import { startTestBank } from '../../local/testing.js';
import { countersign, newFolder, serve } from '../support/processes.js';

const dynamodbEndpoint = inject('dynamodbEndpoint');

it('serves, audits and serves again from a DynamoDB Local that is running already', async () => {
  const cwd = newFolder();
  const where = ['--dynamodb-endpoint', dynamodbEndpoint];
  const run = (...args) => countersign(args, { cwd }).ended;
  const first = await serve([...where, '--demo'], { cwd });
  expect((await run('audit')).stdout).toContain('The audit is clean.');
  first.child.kill('SIGTERM');
  await first.ended;

  expect((await run('audit')).stderr).toContain('give --dynamodb-endpoint');
  expect((await run('audit', ...where)).stdout).toContain('The audit is clean.');
  await serve(where, { cwd });
  expect((await run('account', 'show', 'alice-gbp')).stdout).toContain('375.00 GBP');
  expect(existsSync(join(cwd, '.countersign/bank.db'))).toBe(false);
});

it('gives a test bank a table there', async () => {
  const bank = await startTestBank({ dynamodbEndpoint });
  const alice = await bank.enrol('alice', { balance: '5.00 GBP' });
  expect((await alice.getAccount({ id: 'alice' })).balance.minor).toBe('500');
  await bank.close();
});
