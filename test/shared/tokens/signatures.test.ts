import { ED25519_TORSION_SUBGROUP, ed25519 } from '@noble/curves/ed25519.js';
import { p256 } from '@noble/curves/nist.js';
import { describe, expect, test } from 'vitest';
import {
  certify,
  createEnrolment,
  createRoot,
  createVerifier,
  fileSigner,
  idOf,
} from '../../../client/verify.js';
import { remember } from '../../../shared/saproxy/cache.js';
import { openSelfSigned, trustRoots } from '../../../shared/saproxy/signatures.js';
import { verify } from '../../../shared/saproxy/verify.js';
import { openCheques } from '../../support/cheques.js';
import { encode, resign, signInput, twin, withTop } from '../../support/forgery.js';
import { allow, NOW, newSigner, outcome } from '../../support/realm.js';

const realm = await openCheques();
const { alice, bob, shop } = realm;
const bundle = await realm.grant(alice, shop);
const check = (text, more) => realm.verify(text, { audience: shop.name, ...more });
const signatureOf = (text) => text.split('~')[0].split('.')[2];

describe('the twin of an ECDSA signature', () => {
  const other = twin(bundle);

  test('verifies, whether s is high or low, as the same token', () => {
    expect(other).not.toBe(bundle);
    expect([check(bundle).top.id, check(other).top.id]).toEqual([idOf(bundle), idOf(bundle)]);
  });

  test('is revoked with it', () => {
    expect(outcome(check(other, { revoked: [idOf(bundle)] }))).toBe('revoked');
  });

  test('cannot be in a bundle beside it', () => {
    expect(check(`${bundle}~${other.split('~')[0]}`).rule).toBe('the bundle repeats a token');
  });
});

describe('the certified key chooses the algorithm', () => {
  test.each([
    ['EdDSA', alice],
    ['ES256', bob],
  ])('a header that says %s of the other kind of key is refused', async (alg, actor) => {
    const grant = await realm.grant(actor, shop);
    const input = `${encode(JSON.stringify({ alg, typ: 'saproxy+jwt' }))}.${grant.split('.')[1]}`;
    expect(check(withTop(grant, await signInput(actor.signer, input)))).toMatchObject({
      code: 'bad_signature',
      rule: expect.stringContaining(`the header says ${alg}`),
    });
  });

  test('a signature of zeros holds for neither', async () => {
    for (const grant of [bundle, await realm.grant(bob, shop)]) {
      expect(outcome(check(grant.replace(signatureOf(grant), encode(Buffer.alloc(64)))))).toBe(
        'bad_signature',
      );
    }
  });
});

describe('a weak key', () => {
  const okp = (hex) => ({ kty: 'OKP', crv: 'Ed25519', x: encode(Buffer.from(hex, 'hex')) });
  const mixed = ed25519.Point.BASE.add(ed25519.Point.fromHex(ED25519_TORSION_SUBGROUP[1]));
  // The neutral point and a zero scalar: a signature of every message under the neutral key.
  const universal = Buffer.concat([ed25519.Point.ZERO.toBytes(), Buffer.alloc(32)]);

  test.each([
    ...ED25519_TORSION_SUBGROUP.map((hex) => [
      `of small order, ${hex.slice(0, 4)}…${hex.slice(-2)}`,
      okp(hex),
    ]),
    ['with a part of small order', okp(mixed.toHex())],
    ['that spells the neutral point another way', okp(`ee${'ff'.repeat(30)}7f`)],
    ['off the P-256 curve', { ...alice.signer.publicKey, y: alice.signer.publicKey.x }],
  ])('%s is refused in a certificate and at enrolment', async (_, publicKey) => {
    const signer = { publicKey, sign: async () => universal };
    const weak = await realm.enrol('weak', signer);
    const refusal = { code: 'malformed', rule: 'the key is weak or not on its curve' };
    expect(check(weak.certificate, { audience: weak.name })).toMatchObject(refusal);
    expect(check(await realm.grant(weak, shop))).toMatchObject(refusal);
    const enrolment = await createEnrolment(weak.name, signer);
    expect(() => openSelfSigned(enrolment)).toThrow(refusal.rule);
  });
});

test('a P-256 key and its negation are one key, and so one voice', async () => {
  const { Fn, BASE } = p256.Point;
  const holder = (name, secret) => {
    const point = BASE.multiply(secret).toBytes(false);
    const [x, y, d] = [point.slice(1, 33), point.slice(33), Fn.toBytes(secret)].map(encode);
    return realm.enrol(name, fileSigner(JSON.stringify({ kty: 'EC', crv: 'P-256', x, y, d })));
  };
  const first = await holder('first', 12345n);
  const policy = allow(['pay'], { all: [first.name, 'second@bank.test'] });
  const beside = async (secret) => {
    const proofs = [await realm.consent(await holder('second', secret), shop)];
    return outcome(check(await realm.request(first, shop, { proofs }), { policy }));
  };
  expect(await beside(54321n)).toBe('ok');
  expect(await beside(Fn.neg(12345n))).toBe('not_authorised');
});

describe('roots', () => {
  test('only a self-signed root@realm, whose signature holds, can be trusted', async () => {
    const enrolment = await createEnrolment(alice.name, alice.signer);
    expect(() => createVerifier({ roots: [enrolment] })).toThrow('is not a root');
    const forged = await resign(alice, realm.root.certificate, {});
    expect(() => createVerifier({ roots: [forged] })).toThrow('does not hold');
  });

  test('a root cannot certify a second root', async () => {
    const second = await certify(realm.root, 'root@bank.test', newSigner(), { notBefore: NOW });
    expect(outcome(check(await realm.grant(second, shop)))).toBe('untrusted_issuer');
  });

  test('a root that has expired ends its realm', async () => {
    const root = await createRoot('old.test', newSigner(), { notBefore: 0, expiresAt: NOW });
    const { certificate } = await certify(root, 'a@old.test', alice.signer, { notBefore: NOW });
    const verifier = createVerifier({ roots: [root.certificate] });
    expect(verifier.verify(certificate, { audience: 'a@old.test', now: NOW })).toMatchObject({
      code: 'expired',
      token: idOf(root.certificate),
    });
  });
});

test.each([
  ['now must be a time', { now: Number.NaN, audience: shop.name }],
  ['audience is required', { now: NOW }],
])('the verifier cannot be made to skip a check: %s', (words, circumstances) => {
  const trust = { roots: trustRoots(realm.roots) };
  expect(() => verify(bundle, trust, { revoked: new Set(), ...circumstances })).toThrow(words);
});

describe('the cache of checked signatures', () => {
  const circumstances = { now: NOW, audience: shop.name, revoked: new Set() };
  const warm = () => {
    const trust = { roots: trustRoots(realm.roots), cache: new Map() };
    expect(verify(bundle, trust, circumstances).ok).toBe(true);
    expect([...trust.cache.keys()].sort()).toEqual(bundle.split('~').sort());
    return trust;
  };

  const checkedInOneCall = () => {
    const trust = { roots: trustRoots(realm.roots), checked: new Map() };
    const { top } = verify(bundle, trust, circumstances);
    expect(verify(bundle, trust, circumstances).top.token).toBe(top.token);
    return trust;
  };
  const memories = [warm, checkedInOneCall];

  test.each(memories)(
    'does not vouch for another signature, or remember one that failed (%#)',
    (memory) => {
      const trust = memory();
      for (const token of [...bundle.split('~'), ...bundle.split('~')]) {
        const forged = bundle.replace(signatureOf(token), signatureOf(bob.certificate));
        expect(verify(forged, trust, circumstances)).toMatchObject({
          code: 'bad_signature',
          token: idOf(token),
        });
      }
    },
  );

  test.each(memories)('does not vouch for trust, dates or revocation (%#)', (memory) => {
    const trust = memory();
    const judge = (...changes) =>
      outcome(verify(bundle, { ...trust, ...changes[0] }, { ...circumstances, ...changes[1] }));
    expect(judge({ roots: new Map() })).toBe('untrusted_issuer');
    expect(judge({}, { now: NOW * 2 })).toBe('expired');
    expect(judge({}, { revoked: new Set([idOf(alice.certificate)]) })).toBe('revoked');
  });

  test('cannot be edited through a result', () => {
    const { top } = verify(bundle, warm(), circumstances);
    expect(() => top.claims.rights.actions.push('steal')).toThrow(TypeError);
  });

  test('does not grow for ever', () => {
    const { cache } = warm();
    const token = cache.get(alice.certificate);
    for (let count = 0; count < 3000; count++) remember({ cache }, { ...token, text: `${count}` });
    expect(cache.size).toBe(2048);
  });
});
