import { describe, expect, test } from 'vitest';
import { idOf } from '../../../client/verify.js';
import { openCheques } from '../../support/cheques.js';
import { encode, payloadOf, resign, signInput, withTop } from '../../support/forgery.js';
import { outcome, pay } from '../../support/realm.js';

const realm = await openCheques();
const { alice, shop } = realm;
const bundle = await realm.grant(alice, shop, { details: { note: '???>>>~~~' } });
const [token, certificate] = bundle.split('~');
const [header, payload, signature] = token.split('.');
const check = (text) => realm.verify(text, { audience: shop.name });
const spelt = async (input) => check(withTop(bundle, await signInput(alice.signer, input)));
const malformed = (words) => ({ code: 'malformed', rule: expect.stringContaining(words) });

describe('only the canonical base64url parses', () => {
  // The next character differs only in a spare bit, so a lax decoder reads the same bytes.
  const spareBit = (text) => text.slice(0, -1) + String.fromCharCode(text.at(-1).charCodeAt(0) + 1);
  const json = payloadOf(bundle);
  const uneven = encode(json.padEnd(json.length + ((4 - (json.length % 3)) % 3)));

  test.each([
    ['spare bits', spareBit(uneven)],
    ['padding', `${uneven}==`],
    ['the other alphabet', uneven.replaceAll('-', '+').replaceAll('_', '/')],
    ['a line break', `${uneven.slice(0, 64)}\n${uneven.slice(64)}`],
  ])('in a payload with %s, though truly signed', async (_, other) => {
    expect(Buffer.from(other, 'base64url')).toEqual(Buffer.from(uneven, 'base64url'));
    expect(outcome(await spelt(`${header}.${uneven}`))).toBe('ok');
    expect(await spelt(`${header}.${other}`)).toMatchObject(malformed('not canonical'));
  });

  test.each([spareBit(signature), `${signature}==`, '', signature.slice(2)])(
    'in signature %#',
    (other) => {
      expect(check(withTop(bundle, `${header}.${payload}.${other}`))).toMatchObject(
        malformed('canonical'),
      );
    },
  );
});

test.each([
  '{"alg":"none","typ":"saproxy+jwt"}',
  '{"alg":"HS256","typ":"saproxy+jwt"}',
  '{"alg":"ES256","typ":"JWT"}',
  '{"alg":"ES256"}',
  '{"alg":"ES256","typ":"saproxy+jwt","kid":"1"}',
  '{"alg":"none","alg":"ES256","typ":"saproxy+jwt"}',
])('the header %s is refused', async (json) => {
  expect(await spelt(`${encode(json)}.${payload}`)).toMatchObject(malformed('the header'));
});

test('a header may have its members in any order, and white space', async () => {
  const json = '{ "typ": "saproxy+jwt",\n"alg": "ES256" }';
  expect(outcome(await spelt(`${encode(json)}.${payload}`))).toBe('ok');
});

test.each([
  [{ onlyOnTuesdays: true }, 'onlyOnTuesdays', 'is not a known field'],
  [{ rights: { ...pay('1 GBP'), maxUses: 1 } }, 'rights.maxUses', 'is not a known field'],
  [{ to: { role: 'a', by: shop.name, until: 1 } }, 'to.until', 'is not a known field'],
  [{ participants: [shop.name] }, 'participants', 'is not a known field'],
  [{ exp: undefined }, 'exp', 'is missing'],
  [{ iss: undefined }, 'iss', 'is missing'],
  [{ exp: 1.5 }, 'exp', 'int'],
  [{ v: 2 }, 'v', 'expected 1'],
  [{ kind: 'voucher' }, 'kind', 'Invalid'],
  [{ to: 'Shop@bank.test' }, 'to', 'lower-case'],
  [{ to: 'shop@bank.test\n' }, 'to', 'name@realm'],
  [{ rights: { actions: [] } }, 'rights.actions', '1'],
  [{ details: { 'two words': '' } }, 'details.two words', 'visible ASCII'],
  [{ details: { note: '\ud800' } }, 'details.note', 'well-formed'],
  [{ kind: 'cheque', object: 'report' }, 'object', 'account:<id>@<realm>'],
])('the claims %o are refused, naming the token and %s', async (claims, field, words) => {
  const changed = await resign(alice, bundle, claims);
  expect(check(changed)).toMatchObject({ ...malformed(words), field, token: idOf(changed) });
});

test.each([
  ['a repeated member', (json) => json.replace('{', '{"object":"x",'), 'repeats a member'],
  ['a repeat in disguise', (json) => json.replace('{', '{"\\u006fbject":"x",'), 'repeats a member'],
  [
    'a repeat further in',
    (json) => json.replace('"minor"', '"minor":"1","minor"'),
    'repeats a member',
  ],
  ['a member that objects hide', (json) => json.replace('"note"', '"__proto__"'), '__proto__'],
  ['a byte order mark', (json) => `\ufeff${json}`, 'not JSON'],
  [
    'bytes that are not UTF-8',
    (json) => Buffer.from(json.replace('???', '\xff'), 'latin1'),
    'not JSON',
  ],
])('JSON with %s is refused', async (_, change, words) => {
  expect(check(await resign(alice, bundle, change(payloadOf(bundle))))).toMatchObject(
    malformed(words),
  );
});

test("a detail may have the name of an object's own machinery", async () => {
  const proofs = [
    await realm.grant(alice, alice, { details: { constructor: 'x', toString: 'y' } }),
  ];
  const passOn = async (details) =>
    outcome(check(await realm.grant(alice, shop, { proofs, details })));
  expect(await passOn({ constructor: 'x', toString: 'y' })).toBe('ok');
  expect(await passOn({ constructor: 'x' })).toBe('objective_mismatch');
});

test.each([
  ['is empty', '', 'empty'],
  ['is not text', undefined, 'is a string'],
  ['ends in a line break', `${bundle}\n`, 'white space'],
  ['ends in a separator', `${bundle}~`, 'three parts'],
  ['repeats a token', `${bundle}~${certificate}`, 'repeats a token'],
  ['carries a stray token', `${bundle}~${shop.certificate}`, 'nothing in the tree points'],
])('a bundle that %s is refused', (_, text, words) => {
  expect(check(text)).toMatchObject(malformed(words));
});

test('a pointer must lead to the kind of token that its claim is for', async () => {
  const inner = await realm.grant(alice, alice);
  expect(outcome(check(await realm.grant(alice, shop, { as: [inner] })))).toBe('bad_link');
  expect(outcome(check(await realm.grant(alice, shop, { proofs: [shop.certificate] })))).toBe(
    'bad_link',
  );
  const consent = await realm.consent(alice, alice);
  expect(outcome(check(await realm.grant(alice, shop, { proofs: [consent] })))).toBe('bad_link');
  expect(outcome(check(`${await resign(alice, token, { iss: idOf(inner) })}~${inner}`))).toBe(
    'bad_link',
  );
});
