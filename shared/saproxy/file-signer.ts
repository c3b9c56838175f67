import {
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  type KeyObject,
  sign,
} from 'node:crypto';
import { type Algorithm, PublicKey, type Signer } from './keys.js';
import { refuse } from './refusal.js';

/**
 * Makes a private key, as PKCS #8 in PEM.
 *
 * @example
 * await writeFile('alice.pem', generateKey(), { mode: 0o600 });
 */
export function generateKey(algorithm: Algorithm = 'ES256'): string {
  const { privateKey } =
    algorithm === 'EdDSA'
      ? generateKeyPairSync('ed25519')
      : generateKeyPairSync('ec', { namedCurve: 'P-256' });
  return privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
}

export function publicKeyOf(key: KeyObject): PublicKey {
  const supported =
    key.asymmetricKeyType === 'ed25519' || key.asymmetricKeyDetails?.namedCurve === 'prime256v1';
  if (!supported) refuse('malformed', 'the key is neither P-256 nor Ed25519');
  return PublicKey.parse(key.export({ format: 'jwk' }));
}

/**
 * Signs with the text of a key file: a P-256 or Ed25519 private key, in PEM or as a JWK.
 *
 * @example
 * const signer = fileSigner(await readFile('alice.pem', 'utf8'));
 */
export function fileSigner(text: string): Signer {
  const key = readPrivateKey(text.trim());
  const publicKey = publicKeyOf(createPublicKey(key));
  return {
    publicKey,
    sign: async (message) =>
      publicKey.kty === 'EC'
        ? sign('sha256', message, { key, dsaEncoding: 'ieee-p1363' })
        : sign(null, message, key),
  };
}

function readPrivateKey(text: string): KeyObject {
  try {
    return createPrivateKey(text.startsWith('{') ? { key: JSON.parse(text), format: 'jwk' } : text);
  } catch {
    // The parser's own message can quote the key.
    return refuse('malformed', 'the key is not an unencrypted private key in PEM or JWK form');
  }
}
