import fc from 'fast-check';
import { handle } from 'hono/aws-lambda';
import { validator } from 'hono/validator';
import { beforeAll, describe, expect, it } from 'vitest';
import { canonicalUrl } from '../../../client/paid/spellings.js';
import { gbp, openBank } from '../../support/bank.js';
import {
  API,
  outcomeOf,
  paidApi,
  paidRequest,
  payingFetch,
  statusesOf,
} from '../../support/paid-api.js';

const REPORT = `${API}/report`;
let [bank, shop, alice] = [];
beforeAll(async () => {
  bank = await openBank();
  shop = await bank.person('shop');
  alice = await bank.person('alice', { pounds: 1000, key: 'ES256' });
});

describe('the body, in Hono,', () => {
  const post = (api, body) =>
    payingFetch(alice, api.fetch)(REPORT, { method: 'POST', body, duplex: 'half' });

  it('reaches the price and the handler byte for byte', async () => {
    const bytes = Uint8Array.of(0xef, 0xbb, 0xbf, 0xff, 0);
    const price = async (c) => gbp((await c.req.arrayBuffer()).byteLength / 100);
    const api = paidApi(bank, shop, {
      price,
      handler: async (c) => c.body(await c.req.arrayBuffer()),
    });
    expect(new Uint8Array(await (await post(api, bytes)).arrayBuffer())).toEqual(bytes);
    expect(api.served[0].amount).toEqual(gbp(0.05));
  });

  it('can be a stream, and be read from the raw request', async () => {
    const api = paidApi(bank, shop, { handler: (c) => new Response(c.req.raw.body) });
    expect(await (await post(api, new Blob(['a', 'b']).stream())).text()).toBe('ab');
  });

  const form = new FormData();
  form.set('city', 'Zürich');
  form.set('the "map"', new File([Uint8Array.of(0xff, 0, 13, 10)], 'a.png', { type: 'image/png' }));
  const typed = (type, body) => ({ headers: { 'Content-Type': type }, body });
  const json = (...parts) => typed('application/json', new Blob(parts));
  const parsing = (read) => (c, next) => c.req[read]().then(next);
  const validating = (target) => validator(target, (value) => value);
  const handWritten =
    '--a b\r\ncontent-disposition: form-data; name="city"\r\nContent-Type: text/plain\r\n\r\nZürich\r\n--a b--';

  it.each([
    ['json()', parsing('json'), json('{ "city": "Zürich" }')],
    ['a validator, with a byte-order mark', validating('json'), json('\uFEFF{"city":"Zürich"}')],
    [
      'text(), though not UTF-8',
      parsing('text'),
      json('{"city":"Zürich","a":"', Uint8Array.of(0xff), '"}'),
    ],
    ['parseBody()', parsing('parseBody'), { body: form }],
    ['a validator of forms', validating('form'), { body: form }],
    ['formData()', parsing('formData'), { body: form }],
    [
      'formData(), from a hand-written form',
      parsing('formData'),
      typed('multipart/form-data; boundary="a b"', handWritten),
    ],
    [
      'formData(), from a query',
      parsing('formData'),
      typed('application/x-www-form-urlencoded', 'city=Z%c3%bcrich&a=b%20c&d'),
    ],
  ])('is sold after it was read by %s, and no other body is', async (_, before, init) => {
    const isJson = init.headers?.['Content-Type'] === 'application/json';
    const handler = async (c) => c.text((await (isJson ? c.req.json() : c.req.parseBody())).city);
    const api = paidApi(bank, shop, { before, handler });
    const paid = await paidRequest(alice, api, REPORT, { method: 'POST', ...init });
    const bytes = Buffer.from(await paid.body.arrayBuffer()).toString('latin1');
    const body = Buffer.from(bytes.replace('rich', 'poor'), 'latin1');
    expect(await outcomeOf(api.fetch(REPORT, { ...paid, body }))).toBe('422 objective_mismatch');
    expect(await (await api.fetch(REPORT, paid)).text()).toBe('Zürich');
  });

  it("is the provider's error if it is gone, before any cheque is written", async () => {
    const bob = await bank.person('bob', { pounds: 1 });
    const api = paidApi(bank, shop, { before: (c, next) => c.req.raw.text().then(next) });
    expect(
      await outcomeOf(payingFetch(bob, api.fetch)(REPORT, { method: 'POST', body: 'a' })),
    ).toBe('500');
    expect(api.errors[0].message).toContain('read from c.req.raw');
    expect(await statusesOf(bob)).toEqual([]);
  });

  it('is not paid for if a proxy changes it', async () => {
    const [bob, api] = [await bank.person('bob', { pounds: 1 }), paidApi(bank, shop)];
    const proxy = (url, init) => api.fetch(url, { ...init, body: 'b' });
    await expect(payingFetch(bob, proxy)(REPORT, { method: 'POST', body: 'a' })).rejects.toThrow(
      'another body',
    );
    expect(await statusesOf(bob)).toEqual([]);
  });
});

describe('the URL', () => {
  it("is sold through Hono's adapter for REST API events", async () => {
    const api = paidApi(bank, shop, { handler: (c) => c.json(c.req.queries()) });
    const lambda = handle({ fetch: (request) => api.fetch(request) });
    const gateway = async (url, { method, headers }) => {
      const { pathname, searchParams, host } = new URL(url);
      const names = [...searchParams.keys()].reverse();
      const {
        body,
        statusCode,
        headers: answered,
      } = await lambda({
        httpMethod: method,
        path: pathname,
        headers: Object.fromEntries(headers),
        multiValueQueryStringParameters: Object.fromEntries(
          names.map((name) => [name, searchParams.getAll(name)]),
        ),
        requestContext: { domainName: host },
      });
      return new Response(body, { status: statusCode, headers: answered });
    };
    const response = await payingFetch(alice, gateway)(`${REPORT}?q=New+York&all&q=a,b`);
    expect(await response.json()).toEqual({ q: ['New York', 'a,b'], all: [''] });
  });

  it.each([
    ['/ann%40mail.test', '/ann@mail.test'],
    ['/caf%c3%a9/%7Ea', '/café/~a'],
    ['/a+b', '/a%2Bb'],
    ['/?q=New+York', '/?q=New%20York'],
    ['/?b=1&&a&b=x=y', '/?a=&b=1&b=x%3Dy'],
  ])('%s is a spelling of %s', (one, other) => {
    expect(canonicalUrl(API + one)).toBe(canonicalUrl(API + other));
  });

  it('has one canonical spelling for no two of these', () => {
    const paths = `/a/b /a%2Fb /a%252Fb /a//b /a/b/ /A/b /a+b /a%20b /%FF /%FE /a%3Fb /a?b
      /?a=b+c /?a=b%2Bc /?a=1&a=2 /?a=2&a=1 /?a=1%26a=2 /?a%3D1 /?a=1 /?a=1&a=1 /?a=%FF /?a=%FE`.split(
      /\s+/,
    );
    expect(new Set(paths.map((path) => canonicalUrl(API + path))).size).toBe(paths.length);
  });

  it('means the same to a server in its canonical spelling', () => {
    const pieces = fc.constantFrom(...'a B + %2B %20 %25 %2F / ? & %26 = %3D é @ ~ ;'.split(' '));
    const meaning = (url) => {
      const { pathname, searchParams } = new URL(url);
      searchParams.sort();
      return [pathname.split('/').map(decodeURIComponent), [...searchParams]];
    };
    const keepsMeaning = fc.property(fc.array(pieces, { size: 'medium' }), (parts) => {
      const url = `${API}/${parts.join('')}`;
      expect(meaning(canonicalUrl(url))).toEqual(meaning(url));
      expect(canonicalUrl(canonicalUrl(url))).toBe(canonicalUrl(url));
    });
    fc.assert(keepsMeaning, { seed: 1, numRuns: 500 });
  });
});
