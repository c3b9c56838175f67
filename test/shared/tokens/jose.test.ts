// jose is the independent check that our tokens are plain JWS.
import { createHash, randomBytes } from 'node:crypto';
import { CompactSign, decodeJwt, exportJWK, generateKeyPair, importJWK, jwtVerify } from 'jose';
import { describe, expect, test } from 'vitest';
import { createEnrolment, createVerifier, idOf } from '../../../client/verify.js';
import { openCheques } from '../../support/cheques.js';
import { assign, DAY, NOW, newSigner, pay, revoke } from '../../support/realm.js';

const id = (token) => createHash('sha256').update(token.split('.', 2).join('.')).digest('hex');
const reversed = (value) =>
  typeof value !== 'object' || Array.isArray(value)
    ? value
    : Object.fromEntries(
        Object.entries(value)
          .map(([name, inner]) => [name, reversed(inner)])
          .reverse(),
      );

const spellings = {
  compact: (claims) => JSON.stringify(claims),
  'reversed and indented': (claims) => ` ${JSON.stringify(reversed(claims), null, '\t')}\r\n`,
  escaped: (claims) =>
    JSON.stringify(claims).replaceAll('é', '\\u00e9').replace('"to"', '"\\u0074o"'),
};

describe.each(['ES256', 'EdDSA'])('%s', (alg) => {
  test.each(Object.keys(spellings))(
    'a payment made by jose alone is accepted, spelt %s',
    async (name) => {
      const header = name === 'compact' ? { alg, typ: 'saproxy+jwt' } : { typ: 'saproxy+jwt', alg };
      const make = ({ privateKey }, claims) => {
        const usual = {
          v: 1,
          nbf: NOW,
          exp: NOW + DAY,
          jti: randomBytes(12).toString('base64url'),
        };
        return new CompactSign(Buffer.from(spellings[name]({ ...usual, ...claims })))
          .setProtectedHeader(header)
          .sign(privateKey);
      };
      const enrol = async (to, by) => {
        const keys = await generateKeyPair(alg);
        const claims = { kind: 'certificate', to, key: await exportJWK(keys.publicKey) };
        const certificate = await make(by ?? keys, by ? { ...claims, iss: by.iss } : claims);
        return { ...keys, certificate, iss: id(certificate) };
      };
      const root = await enrol('root@jose.test');
      const [alice, bank] = [
        await enrol('alice@jose.test', root),
        await enrol('bank@jose.test', root),
      ];
      const cheque = await make(alice, {
        kind: 'cheque',
        iss: alice.iss,
        to: 'shop@jose.test',
        object: 'account:alice@jose.test',
        rights: pay('125.00 GBP'),
        details: { reference: 'café: "1", {2}' },
      });
      const guarantee = await make(bank, {
        kind: 'guarantee',
        iss: bank.iss,
        to: 'alice@jose.test',
        proofs: [id(cheque)],
      });
      const bundle = [
        guarantee,
        alice.certificate,
        root.certificate,
        cheque,
        bank.certificate,
      ].join('~');
      expect(
        createVerifier({ roots: [root.certificate] }).verifyPayment(bundle, {
          payee: 'shop@jose.test',
          now: NOW,
        }),
      ).toMatchObject({ ok: true, cheque: id(cheque), reference: 'café: "1", {2}' });
    },
  );

  test('jose verifies every kind of token that we make', async () => {
    const realm = await openCheques();
    const by = await realm.enrol('bank', newSigner(alg));
    const cheque = await realm.cheque(by, realm.shop);
    const request = await realm.request(by, realm.shop);
    const bundles = [
      realm.root.certificate,
      await createEnrolment(by.name, by.signer, { notBefore: NOW }),
      await assign(by, realm.bob, 'director'),
      await realm.grant(by, realm.bob),
      await realm.consent(by, realm.bob),
      await realm.guarantee([cheque], { by }),
      await revoke(by, cheque),
      await realm.receipt(request, { by }),
    ];
    const tokens = new Map(
      bundles.flatMap((bundle) => bundle.split('~')).map((text) => [id(text), text]),
    );
    const kinds = new Set();
    for (const [tokenId, text] of tokens) {
      const { key } = decodeJwt(tokens.get(decodeJwt(text).iss) ?? text);
      const { payload, protectedHeader } = await jwtVerify(
        text,
        await importJWK(key, key.kty === 'EC' ? 'ES256' : 'EdDSA'),
        { typ: 'saproxy+jwt', currentDate: new Date(NOW * 1000) },
      );
      expect(idOf(text)).toBe(tokenId);
      if (protectedHeader.alg === alg) kinds.add(payload.kind);
    }
    expect([...kinds].sort().join(' ')).toBe(
      'certificate cheque consent grant guarantee receipt request revocation role',
    );
  });
});
