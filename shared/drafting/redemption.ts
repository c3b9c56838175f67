import { type ClaimsOf, mergeDetails } from '../saproxy/claims.js';
import type { Draft } from '../saproxy/issue.js';
import type { Money } from '../saproxy/money.js';
import { bankOf } from '../saproxy/party.js';
import { narrow } from '../saproxy/rights.js';

/** The payee's request. `proofs` are the bundles of the guarantee, or of the cheque and its consents. */
export function draftRedemption(
  realm: string,
  { id, claims }: { id: string; claims: ClaimsOf<'cheque'> },
  proofs: string[],
  { amount = claims.rights.amount, into }: { amount?: Money; into?: string },
): Draft & { kind: 'request' } {
  const rights = { actions: ['pay'], amount };
  narrow(id, rights, [claims.rights]);
  return {
    kind: 'request',
    to: bankOf(realm),
    object: claims.object,
    rights,
    proofs,
    details: mergeDetails({ into }),
  };
}
