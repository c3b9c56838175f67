import { idOf, joinBundles, splitBundle } from './bundle.js';
import { type Claims, type ClaimsOf, isTokenId, type Kind } from './claims.js';
import type { Signer } from './keys.js';
import { signToken } from './token.js';

/** A key, and the certificate that says whose it is. */
export interface Signatory {
  signer: Signer;
  certificate: string;
}

/** The claims of a token to be, with whole bundles where the token will have ids. A bare id leaves its tree out. */
export type Draft = {
  [K in Kind]: Omit<ClaimsOf<K>, 'v' | 'iss' | 'nbf' | 'exp' | 'jti'>;
}[Kind];

/** The claims that come from a clock and a source of randomness. */
export type Stamp = Pick<Claims, 'nbf' | 'exp' | 'jti'>;

/** Signs a token, and returns it at the top of a bundle with everything that it points at. */
export async function issue(
  { signer, certificate }: Signatory,
  draft: Draft,
  stamp: Stamp,
): Promise<string> {
  const beneath: string[] = [];
  const point = (bundle: string): string => {
    if (isTokenId(bundle)) return bundle;
    beneath.push(bundle);
    return idOf(bundle);
  };
  const claims = { ...draft, ...stamp, v: 1, iss: idOf(certificate) } as Claims;
  if ('proofs' in claims)
    claims.proofs = claims.proofs?.length ? claims.proofs.map(point) : undefined;
  if ('target' in claims) claims.target = point(claims.target);
  if ('payment' in claims) claims.payment &&= point(claims.payment);
  claims.as = claims.as?.length ? claims.as.map(point) : undefined;
  const token = await signToken(signer, claims);
  // A certificate's signer is a root, which verifiers hold.
  if (claims.kind === 'certificate') return token;
  const bundle = joinBundles([token, ...beneath, certificate]);
  splitBundle(bundle);
  return bundle;
}

/** A root's certificate, or a principal's proof at enrolment that it holds its key. */
export function selfSign(signer: Signer, to: string, stamp: Stamp): Promise<string> {
  return signToken(signer, { v: 1, kind: 'certificate', ...stamp, to, key: signer.publicKey });
}
