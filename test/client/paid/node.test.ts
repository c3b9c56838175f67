// What only `countersign/node` has to get right.
import { once } from 'node:events';
import { request } from 'node:http';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import express from 'express';
import { beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { requirePayment } from '../../../client/paid/node.js';
import { openBank } from '../../support/bank.js';
import {
  listenOnLoopback,
  outcomeOf,
  paidRequest,
  payingFetch,
  statusesOf,
} from '../../support/paid-api.js';

let [bank, shop] = [];
beforeAll(async () => {
  bank = await openBank();
  shop = await bank.person('shop');
});

const customer = () => bank.person('alice', { pounds: 10 });
const pay = (options) =>
  requirePayment({ client: shop, price: '1 GBP', clock: bank.clock, ...options });
const JSON_POST = {
  method: 'POST',
  headers: { 'Content-Type': 'application/json' },
  body: '{"city":"Zürich"}',
};

function silenceErrors() {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  return logged;
}

it('binds the whole URL beneath a mounted router, and leaves the body for a parser', async () => {
  const router = express
    .Router()
    .post('/report', pay(), express.json(), (req, res) => res.send(req.body.city));
  const site = await listenOnLoopback(express().use('/v1', router));
  const response = await payingFetch(await customer())(`${site}/v1/report`, JSON_POST);
  expect(await response.text()).toBe('Zürich');
});

it("raises a body that a parser has consumed as the provider's error, before any cheque", async () => {
  const alice = await customer();
  const app = express().use(express.json(), pay(), (error, _req, res, _next) =>
    res.status(500).send(error.message),
  );
  const response = await payingFetch(alice)(await listenOnLoopback(app), JSON_POST);
  expect(await response.text()).toContain('put any body parser after it');
  expect(await statusesOf(alice)).toEqual([]);
});

it.each([[[]], [['a', 'b', 'c']]])(
  'leaves the chunks %j, and their end, for the handler',
  async (chunks) => {
    const sell = pay();
    const site = await listenOnLoopback((req, res) =>
      sell(req, res, () => {
        let body = '';
        req.on('data', (chunk) => (body += chunk)).on('end', () => res.end(`got ${body}`));
      }),
    );
    const inChunks = async (url, { method, headers }) => {
      const sent = request(url, {
        method,
        headers: { ...Object.fromEntries(headers), 'Transfer-Encoding': 'chunked' },
      });
      Readable.from(chunks).pipe(sent);
      const [answer] = await once(sent, 'response');
      return new Response(await text(answer), {
        status: answer.statusCode,
        headers: answer.headers,
      });
    };
    const response = await payingFetch(await customer(), inChunks)(site, {
      method: 'POST',
      body: chunks.join(''),
    });
    expect(await response.text()).toBe(`got ${chunks.join('')}`);
  },
);

it('never hands an error to a `next` that would take it for a sale', async () => {
  const logged = silenceErrors();
  const sell = pay({ client: bank.client({ apiKey: 'wrong' }) });
  const site = await listenOnLoopback((req, res) => sell(req, res, () => res.end('goods')));
  expect(await outcomeOf(fetch(site))).toBe('500');
  expect(logged.mock.calls[0][0].message).toContain('unauthenticated');
});

it('refuses a Host header that would change the path', async () => {
  const site = await listenOnLoopback(express().use(pay()));
  const [answer] = await once(
    request(site, { headers: { Host: 'api.example/cheap?' } }).end(),
    'response',
  );
  expect(answer.statusCode).toBe(400);
});

it.each(['/dear/../cheap', '/dear/%2E%2e/cheap', '/dear/..\\cheap', '/./cheap'])(
  'takes no payment for /cheap at %s, which Express routes elsewhere',
  async (path) => {
    const app = express()
      .use('/dear', pay({ price: '2 GBP' }))
      .use(pay(), (req, res) => res.send(req.path));
    const [alice, site] = [await customer(), await listenOnLoopback(app)];
    const paid = await paidRequest(alice, { fetch }, `${site}/cheap`);
    const headers = Object.fromEntries(paid.headers);
    const [answer] = await once(request(site, { path, headers }).end(), 'response');
    expect([answer.statusCode, await statusesOf(alice)]).toEqual([400, ['guaranteed']]);
    expect(await (await fetch(`${site}/cheap`, paid)).text()).toBe('/cheap');
  },
);

it('refuses a second answer while a failure is held, as Node would', async () => {
  const codes = [];
  const app = express().use(pay({ refundOnFailure: true }), (_req, res) => {
    res.status(500).send('sorry');
    for (const again of [() => res.status(200).send('the goods'), () => res.writeHead(200)]) {
      try {
        again();
      } catch ({ code }) {
        codes.push(code);
      }
    }
  });
  const response = await payingFetch(await customer())(await listenOnLoopback(app));
  expect(codes).toEqual(Array(2).fill('ERR_HTTP_HEADERS_SENT'));
  expect([response.status, await response.text()]).toEqual([500, 'sorry']);
});

it.each([
  [
    'written by middleware that looks at `_header`, as sessions and compression do',
    (res) => {
      res.statusCode = 500;
      for (const chunk of ['so', 'rry']) {
        if (!res._header) res._implicitHeader();
        res.write(chunk);
      }
      res.end();
    },
  ],
  ['piped', (res) => Readable.from(['so', 'rry']).pipe(res.status(500))],
  [
    'flushed',
    (res) => res.writeHead(500, 'Broken', [['X-A', 'b']]).flushHeaders() ?? res.end('sorry'),
  ],
  ["left to Express's own error page", () => Promise.reject(new Error('sorry'))],
])('holds a failure that is %s until it is refunded', async (_, respond) => {
  const app = express().use(pay({ refundOnFailure: true }), (_req, res) => respond(res));
  const response = await payingFetch(await customer())(await listenOnLoopback(app));
  expect([response.status, response.headers.get('Countersign-Refunded')]).toEqual([500, '100']);
  expect(await response.text()).toContain('sorry');
});
