// A caller is judged as things stand when its body has arrived, however slowly that was sent.
import { beforeAll, expect, it } from 'vitest';
import { MAX_BODY_BYTES } from '../../../shared/api/fields.js';
import { gbp, openBank } from '../../support/bank.js';

let bank, shop;
beforeAll(async () => {
  bank = await openBank();
  shop = await bank.person('shop');
});

const post = (apiKey, body) =>
  bank.app.request('/v1/cheques', {
    method: 'POST',
    headers: { Authorization: `Bearer ${apiKey}` },
    body,
    duplex: 'half',
  });

it.each([
  ['suspend', 'suspended'],
  ['replaceApiKey', 'unauthenticated'],
  ['getPrincipal', undefined],
])('a call held open across %s is answered with the code %s', async (change, code) => {
  const { name, account, apiKey } = await bank.person('dee', { pounds: 10 });
  // With no room in its queue, it is pulled only when the bank waits for the body.
  const pull = async (stream) => {
    await bank.operator[change]({ name });
    stream.enqueue(Buffer.from(JSON.stringify({ account, to: shop.name, amount: gbp(1) })));
    stream.close();
  };
  const response = await post(apiKey, new ReadableStream({ pull }, { highWaterMark: 0 }));
  expect((await response.json()).code).toBe(code);
});

it("stops reading a stranger's endless body at the limit, and says only that it is a stranger", async () => {
  let sent = 0;
  const pull = (stream) => {
    sent += 1024;
    stream.enqueue(new Uint8Array(1024));
  };
  const response = await post('none', new ReadableStream({ pull }, { highWaterMark: 0 }));
  expect((await response.json()).code).toBe('unauthenticated');
  expect(sent).toBeLessThanOrEqual(MAX_BODY_BYTES + 1024);
});
