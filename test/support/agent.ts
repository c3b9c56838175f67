// An agent with an allowance on a company's account, and the stock MCP client to drive its tools.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Client, InMemoryTransport } from '@modelcontextprotocol/client';
import { expect, onTestFinished } from 'vitest';
import { createAgentServer } from '../../cli/mcp/server.js';
import { gbp } from './bank.js';

/** `perDay` is in pounds. With `withDirector`, the policy lets agent and director pay 500 together. */
export async function hireAgent(bank, { key, perDay = 10, withDirector, pounds = 1000 } = {}) {
  const [acme, ann, shop, agent] = await Promise.all([
    bank.person('acme', { pounds }),
    bank.person('ann'),
    bank.person('shop'),
    bank.person('agent', { key }),
  ]);
  await bank.operator.closeAccount({ id: agent.account });
  const rights = { actions: ['pay'], perDay: gbp(perDay), payees: [shop.name] };
  const grant = await acme.grant({ to: agent.name, object: acme.object, rights });
  if (withDirector) {
    await acme.assignRole({ to: ann.name, role: 'director' });
    const both = { all: [agent.name, { role: 'director', by: acme.name }] };
    await bank.operator.setAccountPolicy({
      id: acme.account,
      rules: [
        { actions: ['pay'], require: acme.name },
        { actions: ['pay'], upTo: gbp(500), require: both },
      ],
    });
  }

  /** Starts a server afresh. Every answer is checked for keys and tokens. */
  async function start({ fetch = bank.fetch, ...options } = {}) {
    const { apiKey, signer } = agent;
    const [near, far] = InMemoryTransport.createLinkedPair();
    await createAgentServer(bank.client({ apiKey, signer, fetch }), options).connect(far);
    const client = new Client({ name: 'test', version: '1' });
    await client.connect(near);
    onTestFinished(() => client.close());
    // The client checks answers against the schemas that it has listed.
    await client.listTools();
    return async (name, input = {}) => {
      const result = await client.callTool({ name, arguments: input });
      expect(JSON.stringify(result)).not.toContain(apiKey);
      expect(JSON.stringify(result)).not.toMatch(/eyJ[\w-]{20}/);
      const { content, structuredContent, isError } = result;
      return { ...structuredContent, content, error: isError ? content[0].text : undefined };
    };
  }
  return { acme, ann, shop, agent, grant, start };
}

/** Serves on loopback until the test ends, and counts the requests. */
export async function listen(listener) {
  const site = { requests: 0 };
  const server = createServer((request, response) => {
    site.requests++;
    listener(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(site, { origin: `http://127.0.0.1:${server.address().port}` });
}
