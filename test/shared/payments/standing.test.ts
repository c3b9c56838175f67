// Which tokens of a tree may be early, and which fall with their signer's suspension.
import { describe, expect, test } from 'vitest';
import { idOf } from '../../../client/verify.js';
import { dueWithCheque } from '../../../shared/payments/post-dating.js';
import { suspendableIn } from '../../../shared/payments/suspension.js';
import { trustRoots } from '../../../shared/saproxy/signatures.js';
import { verify } from '../../../shared/saproxy/verify.js';
import { openCheques } from '../../support/cheques.js';
import { assign, DAY, NOW, revoke } from '../../support/realm.js';
import { treesIn } from '../../support/trees.js';

const realm = await openCheques();
const { alice, bob, bank, shop, mallory, grant, cheque, consent, guarantee, redeem } = realm;
const { topOf, treeOf } = treesIn(realm);

describe('beside a post-dated cheque', () => {
  const notBefore = NOW + DAY;
  const tooEarly = (bundle) => {
    const postDated = dueWithCheque(treeOf(bundle));
    const circumstances = { now: NOW, audience: shop.name, revoked: new Set(), postDated };
    const result = verify(bundle, { roots: trustRoots(realm.roots) }, circumstances);
    return result.ok ? 'none' : [result.code, result.token];
  };

  test('a consent may wait for its date, but for no later one', async () => {
    const written = await cheque(alice, shop, { notBefore });
    const from = (start) => consent(bob, bank, { proofs: [written], notBefore: start });
    const [onTheDay, later] = [await from(notBefore), await from(notBefore + 1)];
    expect(tooEarly(await guarantee([written, onTheDay]))).toBe('none');
    expect(tooEarly(await guarantee([written, later]))).toEqual(['not_yet_valid', idOf(later)]);
  });

  test('the cheque may wait with no guarantee', async () => {
    const written = await cheque(alice, shop, { notBefore });
    expect(dueWithCheque(treeOf(written))).toEqual([idOf(written)]);
  });

  test('a grant must be in date already', async () => {
    const early = await grant(alice, bob, { notBefore });
    const written = await cheque(bob, shop, { notBefore, proofs: [early] });
    expect(tooEarly(await guarantee([written]))).toEqual(['not_yet_valid', idOf(early)]);
  });
});

test('with no cheque, no consent may be early', async () => {
  expect(dueWithCheque(treeOf(await consent(bob, shop, { notBefore: NOW + DAY })))).toEqual([]);
});

describe('suspending a signer', () => {
  const falling = (bundle) => suspendableIn(topOf(bundle)).map(({ claims }) => claims.kind);
  const delegated = async () =>
    cheque(bob, shop, {
      proofs: [await grant(alice, bob)],
      as: [await assign(alice, bob, 'clerk')],
    });

  test('stops its requests, cheques, consents and grants from counting', async () => {
    const written = await delegated();
    const agreed = await consent(mallory, bank, { proofs: [written] });
    expect(falling(await redeem([written, agreed]))).toEqual([
      'request',
      'cheque',
      'consent',
      'grant',
    ]);
  });

  test('undoes nothing beneath a guarantee or a receipt', async () => {
    const written = await delegated();
    expect(falling(await redeem([await guarantee([written])]))).toEqual(['request']);
    expect(falling(await realm.receipt(await redeem([written])))).toEqual([]);
  });

  test('leaves its roles and revocations standing', async () => {
    const role = await assign(alice, bob, 'clerk');
    expect([falling(role), falling(await revoke(alice, role))]).toEqual([[], []]);
  });

  test("does not reach the service's own principals", async () => {
    expect(falling(await realm.request(bank, shop))).toEqual([]);
  });
});
