// A provider's app and its customer, in this process, over a bank from `openBank`.
import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import { Hono } from 'hono';
import { onTestFinished } from 'vitest';
import { requirePayment } from '../../client/paid/hono.js';
import { requirePayment as requireInNode } from '../../client/paid/node.js';

export const API = 'https://api.example';

/** `toBank` stands between the provider and the bank. The other options are the middleware's. */
function optionsFor(bank, { apiKey, signer }, { toBank = bank.fetch, retries = 0, ...options }) {
  const client = bank.client({ fetch: toBank, retries, apiKey, signer });
  return { client, price: '1.00 GBP', clock: bank.clock, ...options };
}

/** A Hono app. `before` is earlier middleware, and `middleware` another version of ours. */
export function paidApi(
  bank,
  shop,
  { before, handler, middleware = requirePayment, ...rest } = {},
) {
  const served = [];
  const errors = [];
  const app = new Hono();
  if (before) app.use(before);
  app.all('*', middleware(optionsFor(bank, shop, rest)), async (c) => {
    served.push(c.var.payment);
    return handler ? handler(c) : c.text(`served ${await c.req.text()}`);
  });
  app.onError((error, c) => {
    errors.push(error);
    return c.text('failed', 500);
  });
  return { served, errors, fetch: async (url, init) => app.request(url, init) };
}

/** Serves on loopback until the test ends, with the gateway's limit on headers. */
export async function listenOnLoopback(listener) {
  const server = createServer({ maxHeaderSize: 10_240 }, listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Serves as if at `API`, behind a load balancer. */
async function behindBalancer(listener) {
  const site = await listenOnLoopback(listener);
  return (url, init) => fetch(site + url.slice(API.length), init);
}

const echo = ({ body }) => new Response(`served ${body}`);

/** `mount` makes a server's listener from the middleware, the handler and the error handler. */
const inNode =
  (mount) =>
  async (bank, shop, { respond = echo, ...rest } = {}) => {
    const served = [];
    const errors = [];
    const handle = async (req, res) => {
      served.push(req.payment);
      const chunks = [];
      await once(
        req.on('data', (chunk) => chunks.push(chunk)),
        'end',
      );
      const response = await respond({ payment: req.payment, body: Buffer.concat(chunks) });
      const bytes = Buffer.from(await response.arrayBuffer());
      res.writeHead(response.status, [...response.headers].flat()).end(bytes);
    };
    const onError = (error, _req, res, _next) => {
      errors.push(error);
      res.statusCode = 500;
      res.end('failed');
    };
    const pay = requireInNode(optionsFor(bank, shop, { publicUrl: API, ...rest }));
    return { served, errors, fetch: await behindBalancer(mount(pay, handle, onError)) };
  };

/** One API in each server. Its option `respond` turns a `payment` and a `body` into a `Response`. */
export const SERVERS = {
  Hono: async (bank, shop, { respond = echo, ...rest } = {}) =>
    paidApi(bank, shop, {
      publicUrl: API,
      handler: async (c) =>
        respond({ payment: c.var.payment, body: Buffer.from(await c.req.arrayBuffer()) }),
      ...rest,
    }),
  Express: inNode((pay, handle, onError) => express().use(pay, handle, onError)),
  'node:http': inNode(
    (pay, handle, onError) => (req, res) =>
      pay(req, res, (error) => (error ? onError(error, req, res) : handle(req, res))),
  ),
};

export const payingFetch = (customer, fetch, options) =>
  customer.payingFetch({ account: customer.account, ceiling: '2.00 GBP', fetch, ...options });

/** Has the customer pay for a request, and returns that request unsent. */
export async function paidRequest(customer, api, url = `${API}/report`, init = {}) {
  let paid;
  const hold = (to, sent) => {
    if (!sent.headers.has('Countersign-Payment')) return api.fetch(to, sent);
    paid = { method: sent.method, headers: sent.headers, body: sent.body };
    return new Response('', { headers: { 'Countersign-Redeemed': 'held back' } });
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

export const statusesOf = async (person) =>
  (await person.listCheques()).items.map(({ status }) => status);

/** Stands between a provider and the bank, and loses the answers to its next `count` calls to a path. */
export const losingAnswers =
  (bank, count, path = '/redemptions') =>
  async (url, init) => {
    const response = await bank.fetch(url, init);
    if (url.endsWith(path) && count-- > 0) throw new TypeError('fetch failed');
    return response;
  };
