// What a passkey signs, and how its assertion travels. A browser loads this, so it imports nothing.

export const ASSERTION_HEADER = 'Countersign-Assertion';

/** An assertion's expiry may be this far ahead of the bank's clock, and no further. */
export const MAX_ASSERTION_SECONDS = 300;

/** ES256, and RS256 for Windows Hello, by their numbers in COSE. */
export const PASSKEY_ALGORITHMS: readonly number[] = [-7, -257];

/** A second call that the same touch allows, for the cheque of the first. Each is a route's name. */
export const FOLLOW_UPS = ['guarantee', 'refund'] as const;
export type FollowUp = (typeof FOLLOW_UPS)[number];

/** The one call that an assertion authorises. */
export interface Terms {
  realm: string;
  method: string;
  /** From `/v1`, with its parameters filled in. */
  path: string;
  /** SHA-256, in hex, of the body as it is sent. No body is the empty text. */
  bodyHash: string;
  idempotencyKey?: string;
  /** Epoch seconds. */
  exp: number;
  followUp?: FollowUp;
}

/** What `navigator.credentials.get` gave, each part in base64url. */
export interface Assertion {
  credentialId: string;
  authenticatorData: string;
  clientDataJSON: string;
  signature: string;
}

/** The challenge is the SHA-256 of this text. */
export function challengeInput(terms: Terms): string {
  const { realm, method, path, bodyHash, idempotencyKey = '', exp, followUp = '' } = terms;
  const lines = [realm, method, path, bodyHash, idempotencyKey, exp, followUp];
  return ['countersign-assertion-1', ...lines].join('\n');
}

/** The challenge for making a passkey is the SHA-256 of this text. `name` is `name@realm`. */
export function registrationInput(name: string): string {
  return `countersign-registration-1\n${name}`;
}

export function assertionHeader(
  { exp, followUp }: Pick<Terms, 'exp' | 'followUp'>,
  { credentialId, authenticatorData, clientDataJSON, signature }: Assertion,
): string {
  return [exp, followUp, credentialId, authenticatorData, clientDataJSON, signature].join('.');
}
