// The only file that imports the WebAuthn library. Import it on demand: most calls never need it.
import { verifyAuthenticationResponse, verifyRegistrationResponse } from '@simplewebauthn/server';
import {
  decodeAttestationObject,
  decodeClientDataJSON,
  isoCBOR,
} from '@simplewebauthn/server/helpers';
import { type Assertion, PASSKEY_ALGORITHMS } from '../../shared/api/passkey-challenge.js';
import type { NewPasskey } from '../../shared/api/passkeys.js';

/** The challenge is in base64url. The relying party is the origin's host. */
interface Expected {
  challenge: string;
  origin: string;
}

/** Both in base64url, the key as COSE. */
interface Credential {
  credentialId: string;
  publicKey: string;
}

/** WebAuthn 3, 7.1, for the id. The key has room for RSA of 4,096 bits. */
const MAX_BYTES = { id: 1023, key: 600 };

/** Throws an error that says why, unless the assertion holds. */
export async function verifyAssertion(
  { credentialId: id, authenticatorData, clientDataJSON, signature }: Assertion,
  publicKey: string,
  expected: Expected,
): Promise<void> {
  const { verified } = await verifyAuthenticationResponse({
    ...optionsFor(id, clientDataJSON, expected, { authenticatorData, signature }),
    // Synced passkeys keep no count, and a spent mark is what stops a replay.
    credential: { id, publicKey: bytesOf(publicKey), counter: 0 },
  });
  if (!verified) throw new Error('Its signature does not hold');
}

/** Throws an error that says why, unless the passkey was made here with its user verified. */
export async function readRegistration(
  { clientDataJSON, attestationObject }: NewPasskey,
  expected: Expected,
): Promise<Credential> {
  // The statement is dropped. To check one, the library would fetch addresses that the caller chose.
  const unattested = new Map<string, Parameters<typeof isoCBOR.encode>[0]>([
    ['fmt', 'none'],
    ['attStmt', new Map()],
    ['authData', decodeAttestationObject(bytesOf(attestationObject)).get('authData')],
  ]);
  const { registrationInfo } = await verifyRegistrationResponse({
    ...optionsFor('unused', clientDataJSON, expected, {
      attestationObject: Buffer.from(isoCBOR.encode(unattested)).toString('base64url'),
    }),
    supportedAlgorithmIDs: [...PASSKEY_ALGORITHMS],
  });
  if (!registrationInfo) throw new Error('It could not be verified');
  const { id, publicKey } = registrationInfo.credential;
  if (!id || bytesOf(id).length > MAX_BYTES.id || publicKey.length > MAX_BYTES.key)
    throw new Error('Its id or its key is of the wrong length');
  return { credentialId: id, publicKey: Buffer.from(publicKey).toString('base64url') };
}

interface Options<T> {
  response: {
    id: string;
    rawId: string;
    type: 'public-key';
    clientExtensionResults: object;
    response: T & { clientDataJSON: string };
  };
  expectedChallenge: string;
  expectedOrigin: string;
  expectedRPID: string;
  requireUserVerification: true;
}

function optionsFor<T>(
  id: string,
  clientDataJSON: string,
  { challenge, origin }: Expected,
  parts: T,
): Options<T> {
  if (decodeClientDataJSON(clientDataJSON).crossOrigin)
    throw new Error("It was made inside another site's page");
  const response = { ...parts, clientDataJSON };
  return {
    response: { id, rawId: id, type: 'public-key', clientExtensionResults: {}, response },
    expectedChallenge: challenge,
    expectedOrigin: origin,
    expectedRPID: new URL(origin).hostname,
    requireUserVerification: true,
  };
}

function bytesOf(base64url: string): Uint8Array<ArrayBuffer> {
  return new Uint8Array(Buffer.from(base64url, 'base64url'));
}
