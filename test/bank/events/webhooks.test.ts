import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { Webhook } from 'standardwebhooks';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { postAnywhere } from '../../../functions/webhooks/post.js';
import { startWebhooks } from '../../../local/webhooks.js';
import { codeOf, openBank } from '../../support/bank.js';

let bank, stop, server, origin;
const receivers = new Map();
beforeAll(async () => {
  bank = await openBank();
  stop = startWebhooks(bank.core);
  server = createServer(async (request, response) =>
    receivers.get(request.url)(await text(request), request.headers, response),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  origin = `http://127.0.0.1:${server.address().port}`;
});
afterAll(async () => {
  server.close().closeAllConnections();
  await stop();
});

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

/** A principal with a webhook, whose receiver verifies each delivery and then answers as told. */
async function listener(answer = (response) => response.end()) {
  const person = await bank.person('listener', { pounds: 100 });
  const { secret } = await person.setWebhook({ url: `${origin}/${person.account}` });
  const tries = [];
  receivers.set(`/${person.account}`, (body, headers, response) => {
    tries.push(new Webhook(secret).verify(body, headers));
    answer(response, tries.length);
  });
  return { ...person, tries };
}

it('delivers every event to a receiver that fails for a while, with spaced retries', async () => {
  const shop = await listener((response, count) =>
    response.writeHead(count <= 2 ? 500 : 204).end(),
  );
  const alice = await bank.person('alice', { pounds: 100 });
  await shop.redeem({
    bundle: (await alice.pay(alice.cheque(shop, 5, { reference: 'счёт' }))).bundle,
  });
  const failures = () =>
    bank.logged.filter(
      ({ message, recipient }) => message === 'webhook failed' && recipient === shop.name,
    );
  for (const [count, delaySeconds] of [
    [1, 5],
    [2, 30],
  ]) {
    await eventually(() => expect(failures()).toHaveLength(count));
    bank.advance(delaySeconds);
  }
  await eventually(() => expect(shop.tries).toHaveLength(5));
  expect(shop.tries.map(({ type, subject }) => `${type} ${subject.version}`)).toEqual([
    'cheque.issued 1',
    'cheque.issued 1',
    'cheque.issued 1',
    'cheque.guaranteed 2',
    'cheque.redeemed 3',
  ]);
  expect(shop.tries[4].data.reference).toBe('счёт');
});

it('lets a dead endpoint delay nobody else', async () => {
  const [dead, live] = [await listener(() => {}), await listener()];
  await live.writeCheque(live.cheque(dead, 1));
  await eventually(() => expect(dead.tries).toHaveLength(1));
  await dead.writeCheque(dead.cheque(live, 1));
  await eventually(() => expect(live.tries).toHaveLength(1));
});

it('follows no redirect', async () => {
  const elsewhere = vi.fn();
  receivers.set('/elsewhere', elsewhere);
  const shop = await listener((response) =>
    response.writeHead(307, { location: '/elsewhere' }).end(),
  );
  await bank.operator.freezeAccount({ id: shop.account });
  await eventually(() =>
    expect(bank.logged).toContainEqual(
      expect.objectContaining({ recipient: shop.name, answer: 307 }),
    ),
  );
  expect(elsewhere).not.toHaveBeenCalled();
});

it('names itself, and stops at 410 Gone until the webhook is set again', async () => {
  const agents = [];
  const shop = await listener((response) => {
    agents.push(response.req.headers['user-agent']);
    response.writeHead(410).end();
  });
  await bank.operator.freezeAccount({ id: shop.account });
  await eventually(async () => expect((await shop.getWebhook()).disabledAt).toBeDefined());
  await bank.operator.unfreezeAccount({ id: shop.account });

  const types = [];
  receivers.set('/again', (body, _, response) =>
    response.end(void types.push(JSON.parse(body).type)),
  );
  await shop.setWebhook({ url: `${origin}/again` });
  await bank.operator.deposit({ id: shop.account, amount: '1 GBP' });
  await eventually(() => expect(types).toEqual(['account.deposited']));
  expect(await shop.getWebhook()).toEqual({ url: `${origin}/again` });
  expect(agents).toEqual(['Countersign-Webhooks/1']);
});

it("reads the endpoint's Retry-After", async () => {
  receivers.set('/busy', (_, __, response) =>
    response.writeHead(503, { 'Retry-After': '90' }).end(),
  );
  const post = postAnywhere(new AbortController().signal);
  expect(await post(`${origin}/busy`, {}, '{}')).toEqual({ status: 503, retryAfter: '90' });
});

it('shows the secret once, and forgets a webhook that is removed', async () => {
  const shop = await listener();
  expect(await shop.getWebhook()).toEqual({ url: `${origin}/${shop.account}` });
  await shop.deleteWebhook();
  expect(await codeOf(shop.getWebhook())).toBe('not_found');
  expect(await codeOf(shop.setWebhook({ url: 'file:///etc/hosts' }))).toBe('malformed');
});
