// An agent is given `countersign mcp`. The stock MCP client stands in for the model that would call it.
import { once } from 'node:events';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { serve } from '@hono/node-server';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { formatMoney } from 'countersign';
import { startTestBank } from 'countersign/testing';
import { createWeatherApi } from '../paid-api/api.js';

const manifest = createRequire(import.meta.url).resolve('countersign/package.json');
const countersign = manifest.replace(/package\.json$/, 'dist/cli/main.js');

const bank = await startTestBank();
const agent = new Client({ name: 'example-agent', version: '1.0.0' });
try {
  const acme = await bank.enrol('acme', { balance: '1000.00 GBP' });
  const ann = await bank.enrol('ann');
  const weather = await bank.enrol('weather');
  const { apiKey } = await bank.operator.enrol({ name: 'agent' });

  // Alone, the agent has ten pence a day. With a director, it may pay up to 500 GBP.
  await acme.grant({
    to: 'agent',
    object: `account:${acme.account}@${bank.realm}`,
    rights: { actions: ['pay'], perDay: '0.10 GBP', payees: ['weather'] },
  });
  await acme.assignRole({ to: 'ann', role: 'director' });
  const director = { role: 'director', by: 'acme' };
  await bank.operator.setAccountPolicy({
    id: acme.account,
    rules: [
      { actions: ['pay'], require: 'acme' },
      { actions: ['pay'], upTo: '500.00 GBP', require: { all: ['agent', director] } },
    ],
  });

  const server = serve({ fetch: createWeatherApi(weather).fetch, hostname: '127.0.0.1', port: 0 });
  await once(server.unref(), 'listening');
  const api = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  await agent.connect(
    new StdioClientTransport({
      command: process.execPath,
      args: [countersign, 'mcp', '--allow-host', api, '--ceiling', '0.05 GBP'],
      env: { COUNTERSIGN_URL: bank.url, COUNTERSIGN_API_KEY: String(apiKey) },
    }),
  );

  /** The tool's answer, or the words of its refusal. */
  const use = async (name: string, input: Record<string, string> = {}) => {
    const { content, structuredContent } = await agent.callTool({ name, arguments: input });
    const text = content[0]?.type === 'text' ? content[0].text : '';
    return structuredContent ? JSON.parse(text) : { refusal: text };
  };

  const { accounts } = await use('allowance');
  console.log(`The agent may spend ${accounts[0].allowances[0].remaining} today`);
  for (const city of ['hatfield', 'cambridge', 'york']) {
    const url = `${api}/forecast/${city}`;
    const { refusal, payment, untrusted } = await use('fetch_paid', { url });
    console.log(
      `${city}: ${refusal ?? `${JSON.parse(untrusted.text).outlook}, for ${payment.amount}`}`,
    );
  }

  const order = { to: 'weather', amount: '120.00 GBP', reference: 'forecasts for 2027' };
  const { status, needs, cheque } = await use('pay', order);
  console.log(`${order.amount}: ${status}, from ${needs}`);
  for await (const { id, from, details } of ann.listWaiting()) {
    console.log(`${from} asks Ann to sign for ${details.reference}`);
    await ann.consent({ cheque: id });
  }
  const { reference } = order;
  console.log(`${order.amount}: ${(await use('payment_status', { reference })).status}`);
  console.log(`Asked again, it is the same cheque: ${(await use('pay', order)).cheque === cheque}`);

  await weather.redeem({ cheque });
  const { available } = await acme.getAccount({ id: acme.account });
  console.log(`Acme has ${formatMoney(available)} left`);
} finally {
  await agent.close();
  await bank.close();
}
