import { describe, expect, test } from 'vitest';
import { createVerifier, drawTree, idOf, sign } from '../../../client/verify.js';
import { openCheques } from '../../support/cheques.js';
import { claimsOf, resign } from '../../support/forgery.js';
import { allow, assign, NOW, outcome, revoke } from '../../support/realm.js';

const realm = await openCheques();
const { alice, shop, mallory, roots } = realm;
const policy = allow(['pay'], alice.name);
const request = await realm.request(alice, shop);
const check = (bundle, more) => realm.verify(bundle, { audience: shop.name, policy, ...more });

describe('ok never means "allowed" for a tree that no policy has judged', () => {
  test.each([
    ['grant', () => realm.grant(mallory, shop)],
    ['consent', () => realm.consent(mallory, shop)],
    ['role', () => assign(mallory, shop, 'friend')],
    ['certificate', () => shop.certificate],
    ['revocation', () => revoke(mallory, mallory.certificate)],
  ])('a %s does not pass for a request', async (kind, make) => {
    const bundle = await make();
    expect(outcome(check(bundle))).toBe('not_authorised');
    expect(outcome(check(bundle, { kind: 'request' }))).toBe('malformed');
    expect(outcome(check(bundle, { kind }))).toBe('ok');
    expect(outcome(check(bundle, { policy: undefined }))).toBe('ok');
  });

  test('nor does a receipt for a request that was once allowed', async () => {
    expect(outcome(check(await realm.receipt(request), { audience: alice.name }))).toBe(
      'not_authorised',
    );
  });
});

describe('a mistake in the options', () => {
  test.each([
    [{ audience: undefined }, 'the audience: is missing'],
    [{ audience: 'shop' }, 'the audience: must be name@realm'],
    [{ polciy: policy }, 'polciy is not a known option'],
    [{ policy: null }, 'the policy: '],
    [{ policy: JSON.stringify(policy) }, 'the policy: '],
    [{ policy: allow(['pay'], { all: [] }) }, 'rules[0].require.all in the policy'],
    [{ now: NOW * 1000 }, 'not milliseconds'],
    [{ now: '2030-01-01T00:00:00' }, 'is not a time'],
    [{ now: '2030-02-30' }, 'is not a time'],
    [{ now: null }, 'is not a time'],
    [{ now: new Date(Number.NaN) }, 'is not a time'],
  ])('%o is refused by name', (options, words) => {
    expect(check(request, options)).toMatchObject({
      code: 'malformed',
      rule: expect.stringContaining(words),
    });
  });

  test('a time is a Date, epoch seconds, RFC 3339 or a date', () => {
    for (const now of [
      new Date(NOW * 1000),
      NOW + 0.5,
      '2030-01-01T01:00:00+01:00',
      '2030-01-01',
    ]) {
      expect(outcome(check(request, { now }))).toBe('ok');
    }
  });

  test('a verifier is not made from roots that are not roots, or ids that are not ids', () => {
    expect(() => createVerifier({ roots: roots[0] })).toThrow('roots: ');
    expect(() => createVerifier({ roots: [alice.certificate] })).toThrow('not a self-signed');
    for (const revoked of [[request], idOf(request), new Set([idOf(request).toUpperCase()])]) {
      expect(() => createVerifier({ roots, revoked })).toThrow('64 lower-case hex digits');
    }
  });

  test('an expiry in a draft is refused, not replaced by a longer one', async () => {
    const draft = { kind: 'role', to: shop.name, role: 'guest', exp: NOW };
    await expect(sign(alice, draft)).rejects.toThrow('exp is set by notBefore and expiresAt');
  });
});

describe("other people's text stays text", () => {
  const hostile = '\u001b[2J\n\u202e\u200f';
  const spelt = '\\u001b[2J\\u000a\\u202e\\u200f';

  test('in a drawing', async () => {
    expect(drawTree(await realm.request(alice, shop, { details: { note: hostile } }))).toContain(
      spelt,
    );
  });

  test('in a refusal', async () => {
    expect(check(await resign(alice, request, { [hostile]: 1 })).rule).toBe(
      `${spelt} in the payload: is not a known field`,
    );
  });
});

test('a drawing shows what is missing, unreadable or refused in a damaged bundle', () => {
  const bundle = `${request.split('~')[0]}~rubbish`;
  const drawing = drawTree(bundle, { refusal: check(bundle) });
  expect(drawing).toContain('an unknown signer → shop@bank.test');
  expect(drawing).toContain(`└─ missing ${claimsOf(request).iss.slice(0, 8)}`);
  expect(drawing).toMatch(/unreadable \w{8}\n.*\n {3}✗ malformed: a token is three parts/);
});
