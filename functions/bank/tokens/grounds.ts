// What a hosted caller's token rests on, gathered from the ids and names that it sends.
import { mergeDetails } from '../../../shared/saproxy/claims.js';
import { type Party, qualify } from '../../../shared/saproxy/party.js';
import type { Rights } from '../../../shared/saproxy/rights.js';
import { bundleOf, is } from '../../../shared/saproxy/tree.js';
import type { PrincipalRecord } from '../../store/records.js';
import { rolesToShow } from '../authority/roles.js';
import type { Attempt } from '../core/bank.js';
import { checkHosted } from '../core/signing.js';
import { findVisibleTree } from './token-access.js';

interface AuthorityFields {
  object: string;
  rights: Rights;
  details?: Record<string, string>;
  proofs?: string[];
  as?: string[];
}

/**
 * The bundles that a hosted caller's token will rest on and show. If the caller names no roles, it
 * shows those that its grants are addressed to, and those among `wanted`.
 */
export async function grounds(
  attempt: Attempt,
  caller: string,
  fields: { proofs?: string[]; as?: string[] },
  wanted: readonly Party[] = [],
): Promise<{ proofs: string[]; as: string[]; details: Record<string, string> }> {
  const [proofs, named] = await Promise.all([
    Promise.all(
      (fields.proofs ?? []).map(
        async (id) =>
          (await findVisibleTree(attempt, caller, id, 'proofs', 'grant', 'consent')).top,
      ),
    ),
    fields.as &&
      Promise.all(
        fields.as.map(async (id) => (await findVisibleTree(attempt, caller, id, 'as', 'role')).top),
      ),
  ]);
  const grantees = proofs.flatMap((proof) => (is(proof, 'grant') ? [proof.claims.to] : []));
  // A delegate speaks with its delegator's voice, so its own roles would count for nothing.
  const roles =
    named ?? (await rolesToShow(attempt, caller, grantees.length > 0 ? grantees : wanted));
  const details = Object.assign({}, ...proofs.map(({ claims }) => claims.details));
  return { proofs: proofs.map(bundleOf), as: roles.map(bundleOf), details };
}

/** The claims that grants, consents and requests share, from a hosted caller's fields. */
export async function authorityOf(
  attempt: Attempt,
  caller: PrincipalRecord,
  fields: AuthorityFields,
  wanted?: Party[],
): Promise<AuthorityFields> {
  checkHosted(caller);
  const { details, proofs, as } = await grounds(attempt, caller.name, fields, wanted);
  const payees = fields.rights.payees?.map((payee) => qualify(payee, attempt.realm));
  return {
    object: fields.object,
    rights: { ...fields.rights, payees },
    details: mergeDetails(details, fields.details),
    proofs,
    as,
  };
}
