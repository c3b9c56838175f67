// A provider's app and its customer, in this process, over a bank from `openBank`.
import { Hono } from 'hono';
import { createClient } from '../../client/index.js';
import { requirePayment } from '../../client/paid/hono.js';

export const API = 'https://api.example';

/** `toBank` stands between the provider and the bank. The other options are the middleware's. */
export function paidApi(
  bank,
  shop,
  { toBank = bank.fetch, retries = 0, before, handler, ...options } = {},
) {
  const { apiKey, signer } = shop;
  const client = createClient({
    url: bank.url,
    fetch: toBank,
    clock: bank.clock,
    retries,
    apiKey,
    signer,
  });
  const served = [];
  const errors = [];
  const app = new Hono();
  if (before) app.use(before);
  app.all(
    '*',
    requirePayment({ client, price: '1.00 GBP', clock: bank.clock, ...options }),
    async (c) => {
      served.push(c.var.payment);
      return handler ? handler(c) : c.text(`served ${await c.req.text()}`);
    },
  );
  app.onError((error, c) => {
    errors.push(error);
    return c.text('failed', 500);
  });
  return { served, errors, fetch: async (url, init) => app.request(url, init) };
}

export const payingFetch = (customer, fetch, options) =>
  customer.payingFetch({ account: customer.account, ceiling: '2.00 GBP', fetch, ...options });

/** Has the customer pay for a request, and returns that request unsent. */
export async function paidRequest(customer, api, url = `${API}/report`, init = {}) {
  let paid;
  const hold = (to, sent) => {
    if (!sent.headers.has('Countersign-Payment')) return api.fetch(to, sent);
    paid = { method: sent.method, headers: sent.headers, body: sent.body };
    return new Response();
  };
  await payingFetch(customer, hold)(url, init);
  return paid;
}

/** The status, and the code if it is a refusal. */
export async function outcomeOf(answer) {
  const response = await answer;
  const isProblem = response.headers.get('Content-Type') === 'application/problem+json';
  return isProblem ? `${response.status} ${(await response.json()).code}` : String(response.status);
}
