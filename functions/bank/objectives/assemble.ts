// The joint action authority puts a request together from the consents that it has collected.
import { authorityIn, JOINT_AUTHORITY } from '../../../shared/api/principals.js';
import { CLOCK_SKEW_SECONDS } from '../../../shared/saproxy/limits.js';
import { bundleOf, type TreeNode } from '../../../shared/saproxy/tree.js';
import { inForce, windowOf } from '../../../shared/saproxy/validity.js';
import { bestFirst } from '../authority/collected-consents.js';
import type { Attempt } from '../core/bank.js';
import { judge } from '../core/evidence.js';
import { servicePrincipal, signAs } from '../core/signing.js';
import { type ObjectiveCase, weighObjective } from './objective-record.js';

type Consent = TreeNode<'consent'>;

/** Signs a request if the policy is met, unless there is one already that serves as well. */
export async function assemble(
  attempt: Attempt,
  found: ObjectiveCase,
): Promise<TreeNode | undefined> {
  const { record, proposal, request, spent } = found;
  if (spent || (request && isInDate(attempt, request))) return undefined;
  const current = found.consents.filter((consent) => isInDate(attempt, consent));
  // One signer must not hold the rest up by post-dating its consent.
  const proofs =
    quorumIn(attempt, found, current) ??
    (request ? undefined : quorumIn(attempt, found, found.consents));
  if (!proofs) return undefined;

  const authority = await servicePrincipal(attempt, JOINT_AUTHORITY);
  const { object, rights, details } = proposal.claims;
  const draft = {
    kind: 'request',
    to: record.server,
    object,
    rights,
    details,
    proofs: proofs.map(bundleOf),
  } as const;
  const tree = await signAs(attempt, authority, draft, {
    exp: Math.min(windowOf(inForce(...proofs)).exp, authority.exp),
  });
  await judge(attempt, tree, { postDated: proofs.map(({ id }) => id) });
  return tree.top;
}

function isInDate({ now }: Attempt, token: TreeNode): boolean {
  return now >= windowOf(inForce(token)).nbf - CLOCK_SKEW_SECONDS;
}

/** Tries the consents addressed to the authority first, since it needs no leave to assemble those. */
function quorumIn(
  attempt: Attempt,
  found: ObjectiveCase,
  consents: readonly Consent[],
): Consent[] | undefined {
  const entrusted = consents.filter(({ claims }) => claims.to === authorityIn(attempt.realm));
  for (const group of [entrusted, consents]) {
    const { verdict } = weighObjective(attempt, found, bestFirst(group));
    const voices = verdict.allowed ? verdict.voices : [];
    const needed = group.filter(({ id }) => voices.some(({ token }) => token === id));
    const { nbf, exp } = windowOf(inForce(...needed));
    if (needed.length > 0 && nbf < exp) return needed;
  }
  return undefined;
}
