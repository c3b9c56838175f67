// What each field of a token may hold, and what a mistake in it is told.
import { describe, expect, test } from 'vitest';
import * as claims from '../../../shared/saproxy/claims.js';
import { canonicalJson, checkSize, parseJson } from '../../../shared/saproxy/json.js';
import { PublicKey } from '../../../shared/saproxy/keys.js';
import { Money } from '../../../shared/saproxy/money.js';
import * as party from '../../../shared/saproxy/party.js';
import { Rights } from '../../../shared/saproxy/rights.js';
import { checkShape } from '../../../shared/saproxy/shape.js';
import { gbp, refusalBy } from '../../support/cheque-state.js';

const id = 'a'.repeat(64);
const read = (schema, value) => refusalBy(() => checkShape(schema, value, 'it'));
const malformed = (words) => ({ code: 'malformed', rule: expect.stringContaining(words) });
const common = { v: 1, nbf: 0, exp: 1, jti: 'j'.repeat(16), iss: id, to: 'a@b' };
const rights = { actions: ['pay'], amount: gbp(1) };
const cheque = { ...common, kind: 'cheque', object: 'account:a@b', rights };
const consent = { ...cheque, kind: 'consent' };
const receipt = { ...common, kind: 'receipt', proofs: [id] };

test.each([
  ['a token id', id, claims.TokenId, String, '64 lower-case hex digits'],
  ['an object', 'land', claims.ObjectName, String, 'no control character'],
  ['a name', 'a.b_c-1', party.Name, String, '1 to 64 lower-case letters'],
  ['an account id', 'a.b_c-1', party.AccountId, String, '1 to 34 lower-case letters'],
  ['a principal', 'a@b', party.Principal, String, 'name@realm'],
  ['a typed name', 'a', party.PrincipalOrName, String, 'a name or name@realm'],
  ['a typed principal', 'a@b', party.PrincipalOrName, String, 'a name or name@realm'],
  ['an action', 'pay', Rights, (text) => ({ actions: [text] }), 'visible ASCII'],
  ["a detail's name", 'job', claims.Details, (text) => ({ [text]: '' }), 'visible ASCII'],
  ['a jti', common.jti, claims.Claims, (jti) => ({ ...cheque, jti }), 'base64url'],
  ['an account', cheque.object, claims.Claims, (object) => ({ ...cheque, object }), 'account:<id>'],
  ['a currency', 'GBP', Money, (currency) => ({ currency, minor: '1' }), 'ISO 4217'],
  ['minor units', '10', Money, gbp, 'whole minor units'],
  ['a key', 'A'.repeat(43), PublicKey, (x) => ({ kty: 'OKP', crv: 'Ed25519', x }), '32 bytes'],
])('%s such as %s has nothing before or after it', (_, text, schema, place, words) => {
  expect(read(schema, place(text))).toEqual({ ok: true });
  for (const padded of [`\n${text}`, `${text}\n`])
    expect(read(schema, place(padded))).toMatchObject(malformed(words));
});

test.each([
  ['must not repeat an action', { ...consent, rights: { actions: ['a', 'a'] } }],
  ['must not repeat a payee', { ...consent, rights: { ...rights, payees: ['a@b', 'a@b'] } }],
  ['must not repeat a participant', { ...consent, participants: ['a@b', 'a@b'] }],
  ['must not repeat a token', { ...consent, proofs: [id, id] }],
  ['rights.payees', { ...consent, rights: { ...rights, payees: [] } }],
  ['participants', { ...consent, participants: [] }],
  ['rights.actions', { ...cheque, rights: { ...rights, actions: ['read'] } }],
  ['rights.amount in it: is missing', { ...cheque, rights: { actions: ['pay'] } }],
  ['nbf', { ...cheque, nbf: -1 }],
  ['exp', { ...cheque, exp: 253_402_300_800 }],
  ['at most 256 characters', { ...cheque, details: { note: 'x'.repeat(257) } }],
  ['at most 32 members', { ...cheque, details: { ...Array(33).fill('') } }],
  ['details.at', { ...receipt, details: { at: '2030-01-01T00:00:00' } }],
])('claims are refused for: %s', (words, value) => {
  expect(read(claims.Claims, value)).toMatchObject(malformed(words));
});

test("a receipt's time may have an offset", () => {
  const details = { at: '2030-01-01T01:00:00+01:00' };
  expect(read(claims.Claims, { ...receipt, details })).toEqual({ ok: true });
});

test('only 64 hex digits are taken for an id in place of a bundle', () => {
  expect([id, 'x'.repeat(64), `${id}a`].map(claims.isTokenId)).toEqual([true, false, false]);
});

test("a new token's details are those that it must repeat, then its own, and none if empty", () => {
  const merged = claims.mergeDetails({ job: '1', note: 'a' }, undefined, {
    job: undefined,
    note: 'b',
  });
  expect(merged).toEqual({ job: '1', note: 'b' });
  expect(claims.mergeDetails({ job: undefined })).toBeUndefined();
});

test("an account's object holds its id and realm", () => {
  expect(claims.accountObject('a', 'b')).toBe('account:a@b');
  expect(claims.accountOf('account:a@b')).toEqual({ id: 'a', realm: 'b' });
});

describe('JSON', () => {
  const parse = (text) => parseJson(Buffer.from(text), 'it');

  test.each([
    '{"a":"\\":[{,","b":null}',
    '{"a":"\\\\","b":[{"a":1}]}',
    `[${'[],{},'.repeat(30)}0]`,
  ])('%s is read as JSON.parse reads it', (text) => {
    expect(parse(text)).toEqual(JSON.parse(text));
  });

  test.each([
    ['nests deeper than 24', 24, (n) => `${'{"a":'.repeat(n)}null${'}'.repeat(n)}`],
    ['has more than 1000 values', 1000, (n) => JSON.stringify(Array(n).fill(0))],
  ])('is too large if it %s, as text or as a value', (words, most, json) => {
    for (const check of [parse, (text) => checkSize(JSON.parse(text), 'it')]) {
      expect(refusalBy(() => check(json(most)))).toEqual({ ok: true });
      const refusal = { code: 'too_large', rule: `it ${words}` };
      expect(refusalBy(() => check(json(most + 1)))).toMatchObject(refusal);
    }
  });

  test('has one spelling, which keeps different values apart', () => {
    const value = { b: [1, 2, undefined], c: undefined, d: null, a: { y: '1', x: true } };
    expect(canonicalJson(value)).toBe('{"a":{"x":true,"y":"1"},"b":[1,2,null],"d":null}');
  });
});
