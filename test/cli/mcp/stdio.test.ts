// The built command, as an agent's host runs it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, it, onTestFinished } from 'vitest';
import { openTerminal } from '../../support/command.js';
import { ROOT } from '../../support/user-folder.js';

it("runs the guide's settings on a self-held profile, writes only protocol, and ends with its input", async () => {
  const { must, file, person, funds } = await openTerminal();
  const [acme, shop] = [await person('acme', { pounds: 50 }), await person('shop')];
  const key = ['--key-file', file('agent.pem')];
  await must`key create ${key[1]}`;
  await must`enrol agent --save ${key}`;
  await must`grant --to agent --account ${acme} --per-day 5.00 GBP --payee ${shop} --profile ${acme}`;

  const guide = readFileSync(join(ROOT, 'docs/agents.md'), 'utf8');
  const { args } = JSON.parse(/```json(.*?)```/s.exec(guide)[1]).mcpServers.countersign;
  const child = spawn(process.execPath, [join(ROOT, 'dist/cli/main.js'), ...args], {
    env: { COUNTERSIGN_CONFIG_DIR: file('config') },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => child.kill());
  const exit = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const call = async (method, params) => {
    child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', id: method, method, params })}\n`);
    return JSON.parse((await lines.next()).value).result;
  };

  const clientInfo = { name: 'test', version: '1' };
  await call('initialize', { protocolVersion: '2025-06-18', capabilities: {}, clientInfo });
  const { tools } = await call('tools/list');
  expect(tools.map(({ name, annotations }) => [name, annotations.idempotentHint])).toEqual([
    ['allowance', undefined],
    ['pay', true],
    ['payment_status', true],
    ['fetch_paid', false],
  ]);
  expect(tools[3].description).toMatch(/0.10 GBP.*https:\/\/api.weather.example/);
  const order = { to: shop, amount: '4 GBP', reference: 'order 1' };
  const { structuredContent } = await call('tools/call', { name: 'pay', arguments: order });
  expect([structuredContent.status, await funds(acme)]).toEqual(['paid', [50, 4]]);

  child.stdin.end();
  expect([(await lines.next()).done, await exit]).toEqual([true, [0, null]]);
});
