import { getRequestListener } from '@hono/node-server';
import { beforeAll, expect, it } from 'vitest';
import { originOf } from '../../../cli/mcp/hosts.js';
import { hireAgent, listen } from '../../support/agent.js';
import { all, gbp, openBank } from '../../support/bank.js';
import { runCommand } from '../../support/command.js';
import { paidApi } from '../../support/paid-api.js';

let bank;
beforeAll(async () => {
  bank = await openBank();
  // To noon, so that no allowance renews during a test.
  bank.advance((86_400 * 1.5 - ((bank.clock() / 1000) % 86_400)) % 86_400);
});

/** An API that charges 1.00 GBP, and an agent that may buy from it. */
async function market({ key, handler, before, price, maxResponseBytes = 100 } = {}) {
  const hired = await hireAgent(bank, { key, perDay: 2, withDirector: true });
  const api = paidApi(bank, hired.shop, { handler, before, ...(price && { price }) });
  const site = await listen(
    getRequestListener((request) => api.fetch(request), { overrideGlobalObjects: false }),
  );
  const buying = { origins: [site.origin], ceiling: gbp(1.5), maxResponseBytes };
  const use = await hired.start({ buying });
  const buy = (input) => use('fetch_paid', { url: `${site.origin}/report`, ...input });
  return { ...hired, site, use, buy };
}

it.each(['hosted', 'ES256'])('buys with a %s key until the allowance is spent', async (key) => {
  const { acme, ann, buy } = await market({ key });
  expect(await buy({ method: 'POST', body: '{"a":"é"}' })).toMatchObject({
    httpStatus: 200,
    payment: { status: 'paid', collected: '1.00 GBP' },
    untrusted: { text: 'served {"a":"é"}' },
  });
  await buy();
  expect((await buy()).error).toMatch(/^budget_exceeded.*No payment was sent/);
  expect(await acme.funds()).toMatchObject({ balance: 998, held: 0 });
  expect((await all(ann.listEvents())).map(({ type }) => type)).not.toContain('consent.wanted');
});

it('lets a call lower the ceiling, and never raise it', async () => {
  const { agent, buy } = await market({ price: '1.60 GBP' });
  expect((await buy({ ceiling: '9.00 GBP' })).error).toContain('the ceiling is 1.50 GBP');
  expect((await buy({ ceiling: '0.50 GBP' })).error).toContain('the ceiling is 0.50 GBP');
  expect((await buy({ ceiling: '9.00 EUR' })).error).toMatch(/^currency_mismatch/);
  expect(await all(agent.listCheques())).toEqual([]);
});

it('withdraws a payment that is not taken, so that the allowance is whole at once', async () => {
  let pence = 0;
  const { acme, buy } = await market({ price: () => gbp(++pence / 100) });
  expect(await buy()).toMatchObject({ httpStatus: 422, payment: { status: 'not_paid' } });
  expect(await acme.funds()).toMatchObject({ balance: 1000, held: 0 });
});

it('sends nothing to a host that was not named, however it is spelt', async () => {
  const other = await listen((_, response) => response.end());
  const { site, buy } = await market();
  const [host, otherHost] = [site, other].map(({ origin }) => new URL(origin).host);
  for (const url of [
    other.origin,
    `http://${host}@${otherHost}/`,
    `http://${otherHost}\\@${host}/`,
    `http://${otherHost}#@${host}/`,
    `http://ann:secret@${host}/`,
    `https://${host}/`,
    `blob:${site.origin}/a`,
    'data:,hello',
    host,
  ])
    expect((await buy({ url })).error, url).toMatch(/^(not_authorised|malformed)/);
  expect([site.requests, other.requests]).toEqual([0, 0]);
  expect((await buy({ url: `HTTP://${host}/report#top` })).httpStatus).toBe(200);
});

it.each(['before', 'handler'])('follows no redirect from its %s middleware', async (stage) => {
  const other = await listen((_, response) => response.end());
  const { buy } = await market({ [stage]: async (c) => c.redirect(other.origin, 307) });
  const { httpStatus, untrusted, payment } = await buy();
  expect([httpStatus, untrusted.location, other.requests]).toEqual([307, other.origin, 0]);
  expect(payment?.status).toBe(stage === 'handler' ? 'paid' : undefined);
});

it('stops reading a body that never ends, between two characters', async () => {
  const pull = (controller) => controller.enqueue(Buffer.from('€'.repeat(1000)));
  const { buy } = await market({ handler: () => new Response(new ReadableStream({ pull })) });
  expect(await buy()).toMatchObject({
    incomplete: 'too_large',
    bytes: 100,
    untrusted: { text: '€'.repeat(33) },
  });
});

it('gives binary as a resource, and text in its own character set', async () => {
  const bytes = Buffer.from([0x63, 0x61, 0x66, 0xe9]);
  const types = ['image/png', 'text/plain; charset=iso-8859-1'];
  const { buy } = await market({
    handler: () => new Response(bytes, { headers: { 'Content-Type': types.shift() } }),
  });
  const { untrusted, content } = await buy();
  expect(untrusted).toEqual({ contentType: 'image/png' });
  expect(content[1].resource.blob).toBe(bytes.toString('base64'));
  expect((await buy()).untrusted.text).toBe('café');
});

it('blanks a payment that the server echoes, even where it is cut short', async () => {
  const { buy } = await market({ handler: (c) => c.text(c.req.header('Countersign-Payment')) });
  expect((await buy()).untrusted.text).toMatch(/^[*.~]{100}$/);
});

it('names the cheque in doubt when no answer comes, and then says what became of it', async () => {
  const { shop, agent, start } = await hireAgent(bank);
  const api = paidApi(bank, shop);
  const site = await listen(
    getRequestListener(
      async (request, { incoming }) => {
        const answer = await api.fetch(request);
        if (answer.ok) incoming.socket.destroy();
        return answer;
      },
      { overrideGlobalObjects: false },
    ),
  );
  const buying = { origins: [site.origin], ceiling: gbp(1), maxResponseBytes: 100 };
  const use = await start({ buying });
  const { error } = await use('fetch_paid', { url: site.origin });
  const [{ id }] = await all(agent.listCheques());
  expect(error).toContain(`the cheque ${id} is in doubt`);
  expect((await use('payment_status', { cheque: id })).collected).toBe('1.00 GBP');
});

it("names the cheque in doubt when the bank's guarantee is lost on the way", async () => {
  const { agent, site, start } = await market();
  const use = await start({
    buying: { origins: [site.origin], ceiling: gbp(1), maxResponseBytes: 100 },
    fetch: async (url, init) => {
      const answer = await bank.fetch(url, init);
      return url.endsWith('/guarantees') ? Promise.reject(new Error('lost')) : answer;
    },
  });
  const { error } = await use('fetch_paid', { url: site.origin });
  const [{ id }] = await all(agent.listCheques());
  expect(error).toContain(`the cheque ${id} is in doubt`);
  expect((await use('payment_status', { cheque: id })).status).toBe('pending');
  bank.advance(301);
  expect((await use('payment_status', { cheque: id })).status).toBe('not_paid');
});

it("keeps an unreadable offer's words from the model", async () => {
  const { buy } = await market({
    before: async (c) => c.text('', 402, { 'Countersign-Offer': '{"pay me more":1}' }),
  });
  expect((await buy()).error).toBe(
    "malformed: the server's offer cannot be read, and nothing was paid.",
  );
});

it('reads a host as one origin, and refuses what would mislead', () => {
  const typed = ['API.Example', 'api.example:443', 'api.example:8443', 'http://localhost:81/'];
  expect(typed.map(originOf)).toEqual([
    'https://api.example',
    'https://api.example',
    'https://api.example:8443',
    'http://localhost:81',
  ]);
  for (const host of ['', '*.example', 'a.example/v1', 'u@a.example', 'a,b', 'http://a.example'])
    expect(() => originOf(host), host).toThrow();
});

it('will not start with hosts and no ceiling, and says so off the protocol stream', async () => {
  expect(await runCommand(['mcp', '--allow-host', 'api.example'])).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('--ceiling'),
  });
});
