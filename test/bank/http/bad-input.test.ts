import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { routes } from '../../../shared/api/routes/all.js';
import { gbp, openBank } from '../../support/bank.js';
import { dump } from '../../support/table.js';

let bank, alice, shop, fields, bundle;
beforeAll(async () => {
  bank = await openBank();
  [alice, shop] = [await bank.person('alice', { pounds: 500 }), await bank.person('shop')];
  fields = alice.cheque(shop, 1);
  ({ bundle } = await alice.pay(fields));
});

const post = (body, path = '/v1/cheques', person = alice) =>
  bank.http('POST', path, { key: person.apiKey, body });
const minor = (value) => () => ({ ...fields, amount: { currency: 'GBP', minor: value } });

it.each([
  ['broken JSON', () => '{"account":', 400, 'not JSON'],
  ['bytes that are not UTF-8', () => Buffer.from('{"a":"\xff"}', 'latin1'), 400, 'UTF-8'],
  ['a list', () => '[]', 400, 'expected object'],
  [
    'a repeated member',
    () => `{"to":"x",${JSON.stringify(fields).slice(1)}`,
    400,
    'repeats a member',
  ],
  ['deep nesting', () => '['.repeat(50_000), 413, 'deeper'],
  ['a body over 128 KiB', () => ({ bundle: 'x'.repeat(131_072) }), 413, '131072'],
  ['a missing field', () => ({ ...fields, to: undefined }), 400, 'to in the body'],
  ['a wrong type', () => ({ ...fields, account: 7 }), 400, 'account in the body'],
  ['an unknown field', () => ({ ...fields, refrence: 'x' }), 400, 'refrence'],
  ['a number for an amount', minor(100), 400, 'amount.minor'],
  ['a fractional amount', minor('1.5'), 400, 'amount.minor'],
  ['a zero amount', minor('0'), 400, 'amount.minor'],
  ['a negative amount', minor('-1'), 400, 'amount.minor'],
  ['a leading zero', minor('01'), 400, 'amount.minor'],
  ['an oversized amount', minor('1'.repeat(19)), 400, 'amount.minor'],
  [
    'an unknown currency',
    () => ({ ...fields, amount: { currency: 'ZZZ', minor: '1' } }),
    400,
    'amount.currency',
  ],
  ['a long reference', () => ({ ...fields, reference: 'x'.repeat(257) }), 400, 'reference'],
  ['half a character', () => ({ ...fields, reference: '\ud800' }), 400, 'reference'],
  [
    'a date that is not one',
    () => ({ ...fields, expiresAt: '2027-02-30T00:00:00Z' }),
    400,
    'expiresAt',
  ],
  [
    'an expiry in the past',
    () => ({ ...fields, expiresAt: '2020-01-01T00:00:00Z' }),
    400,
    'expiresAt',
  ],
  [
    'an expiry past the certificate',
    () => ({ ...fields, expiresAt: '9999-01-01T00:00:00Z' }),
    400,
    'expiresAt',
  ],
  ['an unknown payee', () => ({ ...fields, to: 'nobody' }), 404, 'nobody@bank.test'],
  ['an unknown account', () => ({ ...fields, account: 'none' }), 404, 'none'],
  ['a bundle cut short', () => ({ bundle: bundle.slice(0, -9) }), 400, 'signature'],
  ['a bundle of the wrong kind', () => ({ bundle }), 400, 'topped by a guarantee'],
  ['a bundle over 64 KiB', () => ({ bundle: 'x'.repeat(65_537) }), 413, '65536'],
])('%s gets a 4xx that names it, and changes nothing', async (_, body, status, clue) => {
  const before = await dump(bank);
  const answer = await post(body());
  expect(answer.body).toMatchObject({
    status,
    detail: expect.stringContaining(clue),
    requestId: answer.headers.get('Request-Id'),
  });
  expect([answer.status, answer.headers.get('Content-Type')]).toEqual([
    status,
    'application/problem+json',
  ]);
  expect(await dump(bank)).toEqual(before);
});

it.each([
  'limit=0',
  'limit=101',
  'limit=x',
  'limit=1&limit=2',
  'cursor=x',
  'direction=up',
  'page=2',
])('refuses the query %s by name', async (query) => {
  const { body } = await bank.http('GET', `/v1/cheques?${query}`, { key: alice.apiKey });
  expect(body).toMatchObject({ code: 'malformed', field: query.split('=')[0] });
});

it('answers an unknown route with problem details', async () => {
  expect((await bank.http('GET', '/v2/cheques')).body).toMatchObject({
    code: 'not_found',
    status: 404,
  });
});

it('keeps a reference in any script unchanged', async () => {
  const reference = `${'𠮷'.repeat(200)} שלום e\u0301 <b>&"\n\u0000`;
  const { id } = await alice.writeCheque({ ...fields, reference });
  expect((await shop.getCheque({ id })).reference).toBe(reference);
});

it('logs each request with its id and caller, and never a key or a token', async () => {
  const { headers } = await post(fields);
  expect(bank.logged.at(-1)).toMatchObject({
    requestId: headers.get('Request-Id'),
    route: 'writeCheque',
    caller: alice.name,
    status: 201,
  });
  const log = JSON.stringify(bank.logged);
  for (const secret of [alice.apiKey, bank.operatorKey, 'eyJ']) expect(log).not.toContain(secret);
  expect((await dump(bank)).join()).not.toContain(alice.apiKey.slice(-64));
});

describe('under seeded mutation', () => {
  const splice = (text) =>
    fc
      .tuple(
        fc.nat(text.length),
        fc.nat(3),
        fc.oneof(fc.string({ maxLength: 3 }), fc.string({ unit: 'binary', maxLength: 1 })),
      )
      .map(([at, cut, insert]) => text.slice(0, at) + insert + text.slice(at + cut));
  const check = (values, numRuns, test) =>
    fc.assert(fc.asyncProperty(values, test), { seed: 268, numRuns });

  it('a cheque is either refused, or written as its body says', async () => {
    await check(splice(JSON.stringify({ ...fields, reference: 'rent' })), 300, async (text) => {
      const { status, body } = await post(text);
      expect(status).toBeLessThan(500);
      if (status === 201)
        expect(body).toMatchObject({
          amount: JSON.parse(text).amount,
          reference: JSON.parse(text).reference,
        });
    });
  });

  it('a damaged bundle is never redeemed', async () => {
    await check(
      splice(bundle).filter((text) => text !== bundle),
      200,
      async (text) => {
        expect(
          Math.floor((await post({ bundle: text }, '/v1/redemptions', shop)).status / 100),
        ).toBe(4);
      },
    );
    expect((await shop.funds()).balance).toBe(0);
  });

  it("a cursor is refused, or shows only the caller's own", async () => {
    const { nextCursor } = await alice.listCheques({ limit: 1 });
    const paths = fc.constantFrom(
      '/v1/cheques',
      '/v1/events',
      `/v1/accounts/${shop.account}/entries`,
      `/v1/accounts/${shop.account}/statement`,
    );
    await check(fc.tuple(paths, splice(nextCursor)), 200, async ([path, cursor]) => {
      const { status, body } = await bank.http(
        'GET',
        `${path}?${new URLSearchParams({ cursor })}`,
        { key: shop.apiKey },
      );
      expect(status === 400 ? body.field : body.items).toEqual(status === 400 ? 'cursor' : []);
    });
  });

  it('no route fails on any mix of well-formed and ill-formed fields', async () => {
    const { id, cheque } = await alice.pay(fields);
    const good = {
      account: alice.account,
      to: shop.name,
      amount: gbp(1),
      object: 'o',
      rights: { actions: ['pay'] },
      role: 'r',
      server: shop.name,
      name: 'bank',
      holder: alice.name,
      currency: 'GBP',
      id: 'new',
      url: 'http://127.0.0.1:1',
      into: shop.account,
      enrolment: alice.certificate,
    };
    const anyId = fc.constantFrom(id, cheque, '0'.repeat(64));
    const member = (value) =>
      fc.oneof(
        { arbitrary: value, weight: 9 },
        { arbitrary: fc.jsonValue({ maxDepth: 2 }), weight: 1 },
      );
    const members = {
      ...Object.fromEntries(
        Object.entries(good).map(([name, value]) => [name, fc.constant(value)]),
      ),
      cheque: anyId,
      target: anyId,
      objective: anyId,
      request: anyId,
      proofs: fc.array(anyId, { maxLength: 2 }),
      as: fc.array(anyId, { maxLength: 1 }),
      bundle: fc.constantFrom(
        bundle,
        alice.certificate,
        bank.discovery.roots[0],
        bundle.split('~').slice(1).join('~'),
      ),
      notBefore: fc.constantFrom(
        '0000-01-01T00:00:00Z',
        '9999-12-31T23:59:59-23:59',
        '1970-01-01T00:00:00Z',
      ),
    };
    const calls = Object.values(routes)
      .filter((route) => route.body)
      .flatMap((route) =>
        (route.body.options ?? [route.body]).map(({ shape }) => {
          const names = Object.keys(shape).filter((name) => name in members);
          const requiredKeys = names.filter((name) => !shape[name].safeParse(undefined).success);
          return fc.tuple(
            fc.constant(route),
            fc.record(Object.fromEntries(names.map((name) => [name, member(members[name])])), {
              requiredKeys,
            }),
          );
        }),
      );
    await check(fc.oneof(...calls), 500, async ([{ method, path, caller }, body]) => {
      const filled = path
        .replace('{name}', shop.name)
        .replace('{id}', caller === 'operator' ? shop.account : cheque);
      const { status } = await bank.http(method, filled, {
        key: caller === 'operator' ? bank.operatorKey : alice.apiKey,
        body,
      });
      expect(status).toBeLessThan(500);
    });
  });
});
