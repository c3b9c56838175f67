// Taking bundles apart, putting them together, and remembering their tokens.
import { expect, test } from 'vitest';
import { joinBundles } from '../../../shared/saproxy/bundle.js';
import { remember } from '../../../shared/saproxy/cache.js';
import { parseJson } from '../../../shared/saproxy/json.js';
import { orRefused, refuse } from '../../../shared/saproxy/refusal.js';
import { parseToken } from '../../../shared/saproxy/token.js';
import { bundleOf } from '../../../shared/saproxy/tree.js';
import { openCheques } from '../../support/cheques.js';
import { twin } from '../../support/forgery.js';
import { assign, revoke, signed } from '../../support/realm.js';
import { treesIn } from '../../support/trees.js';

const realm = await openCheques();
const { alice, bob, root } = realm;
const { topOf } = treesIn(realm);
const role = await assign(alice, bob, 'clerk');
const [text] = role.split('~');

test("a tree's bundle holds what a revocation targets, and no root but one at its top", async () => {
  const revocation = await revoke(bob, role);
  expect(bundleOf(topOf(revocation)).split('~').sort()).toEqual(revocation.split('~').sort());
  expect(bundleOf(topOf(root.certificate))).toBe(root.certificate);
});

test('joined bundles keep the first signature of each token', () => {
  expect(joinBundles([role, twin(role)])).toBe(role);
});

test("a certificate's missing role is not taken for an unknown root", async () => {
  const draft = { kind: 'certificate', to: bob.name, key: bob.signer.publicKey, as: [role] };
  const certificate = await signed(root, draft);
  expect(orRefused(() => topOf(certificate)).code).toBe('missing_proof');
});

test.each([
  ['three parts', `${text}.${text.split('.')[2]}`],
  ['not 64 bytes', text.replace(/\.(?=[^.]+$)/, '.AAAA')],
])('nothing can be added to a signature: %s', (words, padded) => {
  expect(() => parseToken(padded)).toThrow(words);
});

test('an escaped quote hides no member of JSON, and a string must end', () => {
  const parse = (json) => parseJson(Buffer.from(json), 'it');
  expect(parse('{"a":"\\"","b":1}')).toEqual({ a: '"', b: 1 });
  expect(() => parse('{"a":"\\"","a":1}')).toThrow('repeats a member');
  expect(() => parse('{"a":"')).toThrow('is not JSON');
});

test.each([
  ['role', 2048, 1],
  ['role', 2049, 0],
  ['cheque', 500, 0],
])('the cache keeps small tokens that recur: of a %s of %i bytes, %i', (kind, bytes, kept) => {
  const cache = new Map();
  remember({ cache }, { text: 'x'.repeat(bytes), claims: { kind } });
  expect(cache.size).toBe(kept);
});

test('a refusal is known by its name, and a bug is never passed off as one', () => {
  expect(() => refuse('expired', 'why')).toThrow(expect.objectContaining({ name: 'Refusal' }));
  expect(() => orRefused(() => JSON.parse('{'))).toThrow(SyntaxError);
});
