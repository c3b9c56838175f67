// Seeded damage to tokens, bundles and policies: never a crash, and never another meaning.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawTree, idOf, parsePolicy } from '../../../client/verify.js';
import { CHECKS_BEFORE_COMPILING, checkClaims } from '../../../shared/saproxy/check-claims.js';
import { Claims } from '../../../shared/saproxy/claims.js';
import { orRefused } from '../../../shared/saproxy/refusal.js';
import { checkShape } from '../../../shared/saproxy/shape.js';
import { openCheques } from '../../support/cheques.js';
import { claimsOf, encode, payloadOf, resign, twin } from '../../support/forgery.js';
import { assign, outcome, pay, revoke } from '../../support/realm.js';

const realm = await openCheques();
const { alice, bob, bank, shop, mallory } = realm;
const director = { role: 'director', by: alice.name };
const role = await assign(alice, bob, 'director');
const grant = await realm.grant(alice, mallory, {
  rights: { ...pay('200 GBP'), payees: [shop.name] },
});
const cheque = await realm.cheque(mallory, shop, { proofs: [grant], details: { reference: '7' } });
const consent = await realm.consent(bob, bank, {
  proofs: [cheque],
  as: [role],
  participants: [alice.name, bob.name],
});
const guarantee = await realm.guarantee([cheque, consent], { to: mallory });
const request = await realm.redeem([guarantee]);
const tokens = request.split('~');
const policy = {
  rules: [
    { actions: ['pay'], upTo: pay('10 GBP').amount, require: { roles: [director] } },
    {
      actions: ['pay'],
      require: { all: [alice.name, { atLeast: 1, of: [director] }] },
      assembledBy: [bank.name],
    },
  ],
};
const check = (bundle, more) => realm.verify(bundle, { audience: bank.name, policy, ...more });
const meaning = ({ top, nodes }) => [top.id, nodes.map(({ claims }) => claims)];
const original = meaning(check(request));

const place = fc.nat({ max: 1_000_000 });
const splice = fc
  .tuple(
    place,
    fc.nat(3),
    fc.oneof(
      fc.constantFrom('', '~', '.', '=', '"', '\\', '{', ' '),
      fc.string({ unit: 'binary', maxLength: 2 }),
      fc.stringMatching(/^[\w-]$/),
    ),
  )
  .map(
    ([at, cut, put]) =>
      (text) =>
        text.slice(0, at % text.length) + put + text.slice((at % text.length) + cut),
  );

const dropToken = fc
  .nat(tokens.length - 2)
  .map((index) => () => tokens.toSpliced(index + 1, 1).join('~'));

/** Replaces, adds or deletes one value somewhere in a document, often with one from nearby. */
function edits(names, values) {
  const spots = (value) =>
    typeof value === 'object' && value !== null
      ? Object.keys(value).flatMap((name) => [[value, name], ...spots(value[name])])
      : [];
  const value = fc.oneof(fc.constantFrom(undefined, ...values), fc.jsonValue({ maxDepth: 2 }));
  return fc
    .tuple(place, fc.option(fc.constantFrom(...names), { freq: 2 }), value)
    .map(([at, added, put]) => (document) => {
      const copy = structuredClone(document);
      const all = spots(copy);
      const [parent, name] = all[at % all.length];
      parent[Array.isArray(parent) ? name : (added ?? name)] = put;
      return JSON.parse(JSON.stringify(copy));
    });
}

/** Runs a property that returns an outcome, and returns all the outcomes that it met. */
async function outcomesOf(seed, numRuns, arbitraries, judge) {
  const seen = new Set();
  const property = fc.asyncProperty(...arbitraries, async (...values) => {
    seen.add(await judge(...values));
  });
  await fc.assert(property, { seed, numRuns });
  return [...seen];
}

function judgeDamaged(bundle) {
  const result = check(bundle);
  if (result.ok) expect(meaning(result)).toEqual(original);
  else if (bundle) expect(drawTree(bundle, { refusal: result })).not.toMatch(/[^\P{Cc}\n]/u);
  return outcome(result);
}

test("damage to a bundle's text is refused, or changes nothing", async () => {
  const seen = await outcomesOf(
    1,
    600,
    [fc.oneof({ arbitrary: splice, weight: 20 }, { arbitrary: dropToken, weight: 1 })],
    (damage) => judgeDamaged(damage(request)),
  );
  expect(seen).toEqual(expect.arrayContaining(['malformed', 'bad_signature', 'missing_proof']));
});

test("damage to any token's JSON is refused, or changes nothing", async () => {
  const seen = await outcomesOf(2, 600, [fc.constantFrom(...tokens), splice], (token, damage) =>
    judgeDamaged(request.replace(token.split('.')[1], encode(damage(payloadOf(token))))),
  );
  expect(seen).toEqual(expect.arrayContaining(['malformed', 'missing_proof']));
});

test('tokens dropped, repeated, swapped or twinned are refused, or change nothing', async () => {
  const spare = fc.subarray([...tokens, realm.root.certificate, twin(alice.certificate)], {
    maxLength: 1,
  });
  const rest = fc.shuffledSubarray(tokens.slice(1), { minLength: tokens.length - 2 });
  const seen = await outcomesOf(3, 200, [rest, spare], (kept, added) =>
    judgeDamaged([tokens[0], ...kept, ...added].join('~')),
  );
  expect(seen.sort()).toEqual(['malformed', 'missing_proof', 'ok']);
});

test('whatever claims a key holder signs, the answer is a verdict on exactly those claims', async () => {
  const signed = [
    [alice, role],
    [alice, grant],
    [mallory, cheque],
    [bob, consent],
    [bank, guarantee],
    [shop, request],
    [bank, await realm.receipt(request)],
    [shop, await revoke(shop, cheque)],
  ];
  const claims = signed.map(([, bundle]) => claimsOf(bundle));
  const edit = edits(claims.flatMap(Object.keys).concat('payment'), [
    ...claims.flatMap(Object.values),
    ...tokens.map(idOf),
  ]);
  const pool = new Map(tokens.map((token) => [idOf(token), token]));
  // The bundle is made to fit the changed pointers, so that the later checks are reached.
  const beneath = (text) =>
    (payloadOf(text).match(/[0-9a-f]{64}/g) ?? []).flatMap((id) =>
      pool.has(id) ? [pool.get(id), ...beneath(pool.get(id))] : [],
    );
  const seen = await outcomesOf(
    4,
    1500,
    [fc.nat(signed.length - 1), edit],
    async (index, change) => {
      const [actor, bundle] = signed[index];
      const changed = change(claims[index]);
      const top = await resign(actor, bundle.split('~')[0], JSON.stringify(changed));
      const whole = [top, ...new Set(beneath(top))].join('~');
      const audience = bundle === guarantee ? shop.name : (claims[index].to ?? shop.name);
      const result = check(whole, { audience, kind: claims[index].kind, policy: () => true });
      if (result.ok) expect(result.top.claims).toEqual(changed);
      expect(drawTree(whole)).toContain(idOf(top).slice(0, 8));
      return outcome(result);
    },
  );
  expect(seen).toEqual(expect.arrayContaining(['ok', 'malformed', 'bad_link', 'wrong_recipient']));
});

test('claims are read and refused alike once their schemas are compiled', async () => {
  const others = [await realm.receipt(request), await revoke(shop, cheque), realm.root.certificate];
  const claims = [...tokens, ...others].map(claimsOf);
  expect(new Set(claims.map(({ kind }) => kind)).size).toBe(Claims.options.length);
  for (let count = 0; count < CHECKS_BEFORE_COMPILING; count++)
    for (const each of claims) checkClaims(each, 'it');
  const edit = edits(claims.flatMap(Object.keys).concat('payment', 'budget', 'final', 'x'), [
    ...claims.flatMap(Object.values),
    ...[-1, 0.5, 253_402_300_800, '', '0', 'gbp', '\ud800', '😀'.repeat(256), 'x'.repeat(257)],
    ...[[], ['pay', 'pay'], [idOf(role), idOf(role)], { '': 'a' }, { 1: 'a' }],
  ]);
  const seen = await outcomesOf(6, 5000, [fc.constantFrom(...claims), edit], (each, change) => {
    const changed = change(each);
    const read = orRefused(() => checkClaims(changed, 'it'));
    // As text, since the order of members is signed too.
    expect(JSON.stringify(read)).toBe(
      JSON.stringify(orRefused(() => checkShape(Claims, changed, 'it'))),
    );
    return read.code ?? 'ok';
  });
  expect(seen.sort()).toEqual(['malformed', 'ok']);
});

test('a damaged policy is refused with a path, or read exactly as written', async () => {
  const edit = edits(
    ['all', 'of', 'atLeast', 'role', 'roles', 'by', 'upTo', 'require'],
    [
      0,
      2,
      17,
      [],
      {},
      alice.name,
      shop.name,
      director,
      [director, director],
      policy.rules[1].require,
    ],
  );
  const seen = await outcomesOf(5, 1500, [edit], (change) => {
    const changed = change(policy);
    const read = orRefused(() => parsePolicy(changed));
    if ('code' in read)
      expect(read).toMatchObject({ code: 'malformed', field: expect.any(String) });
    else expect(read).toEqual(changed);
    const verdict = outcome(check(request, { policy: changed }));
    if (!('code' in read)) expect(verdict).not.toBe('malformed');
    return verdict;
  });
  expect(seen.sort()).toEqual(['malformed', 'not_authorised', 'ok']);
});
