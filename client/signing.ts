import { randomBytes } from 'node:crypto';
import { DEFAULT_LIFETIME_SECONDS } from '../shared/payments/lifetimes.js';
import type { Kind } from '../shared/saproxy/claims.js';
import {
  type Draft,
  issue,
  type Signatory,
  type Stamp,
  selfSign,
} from '../shared/saproxy/issue.js';
import type { Signer } from '../shared/saproxy/keys.js';
import { rootOf } from '../shared/saproxy/party.js';
import { refuse } from '../shared/saproxy/refusal.js';
import { type Time, toSeconds } from './time.js';

export interface Validity {
  /** Now, by default. */
  notBefore?: Time;
  /** By default, the usual lifetime of the token's kind after `notBefore`. */
  expiresAt?: Time;
}

function stamp(lifetime: Kind | 'root' | 'enrolment', { notBefore, expiresAt }: Validity): Stamp {
  const nbf = toSeconds(notBefore);
  const exp =
    expiresAt === undefined ? nbf + DEFAULT_LIFETIME_SECONDS[lifetime] : toSeconds(expiresAt);
  return { nbf, exp, jti: randomBytes(16).toString('base64url') };
}

/**
 * Signs any token, offline. Give whole bundles as `proofs`, `as`, `target` and `payment`; the
 * answer is a bundle that holds them.
 *
 * @example
 * const grant = await sign(alice, {
 *   kind: 'grant', to: 'bob@files.test', object: 'report', rights: { actions: ['read'] },
 * });
 */
export async function sign(
  signatory: Signatory,
  draft: Draft,
  validity: Validity = {},
): Promise<string> {
  // Overwriting these in silence could leave a token in date for longer than its signer meant.
  const field = ['nbf', 'exp'].find((claim) => claim in draft);
  if (field) {
    refuse('malformed', `${field} is set by notBefore and expiresAt, in the third argument`, {
      field,
    });
  }
  return issue(signatory, draft, stamp(draft.kind, validity));
}

/**
 * Starts a realm of your own, with no bank. Verifiers trust the answer's `certificate`.
 *
 * @example
 * const root = await createRoot('files.test', fileSigner(generateKey()));
 */
export async function createRoot(
  realm: string,
  signer: Signer,
  validity: Validity = {},
): Promise<Signatory> {
  return { signer, certificate: await selfSign(signer, rootOf(realm), stamp('root', validity)) };
}

/**
 * Has a root certify a principal's key.
 *
 * @example
 * const alice = await certify(root, 'alice@files.test', fileSigner(generateKey()));
 */
export async function certify(
  root: Signatory,
  to: string,
  signer: Signer,
  validity: Validity = {},
): Promise<Signatory> {
  const certificate = await sign(
    root,
    { kind: 'certificate', to, key: signer.publicKey },
    validity,
  );
  return { signer, certificate };
}

/**
 * Proves possession of a self-held key, for an operator to enrol.
 *
 * @example
 * const enrolment = await createEnrolment('alice@bank.test', signer);
 */
export function createEnrolment(
  principal: string,
  signer: Signer,
  validity: Validity = {},
): Promise<string> {
  return selfSign(signer, principal, stamp('enrolment', validity));
}
