// Which stored tokens a caller may see. One that it may not looks just like one that is not there.
import { topOf, treeIn } from '../../../shared/drafting/bundles.js';
import { ifNotFound } from '../../../shared/drafting/look-ups.js';
import { joinBundles, splitBundle } from '../../../shared/saproxy/bundle.js';
import type { Kind } from '../../../shared/saproxy/claims.js';
import { LIMITS } from '../../../shared/saproxy/limits.js';
import { parseToken } from '../../../shared/saproxy/token.js';
import {
  beneath,
  bundleOf,
  is,
  pointersOf,
  type Tree,
  type TreeNode,
} from '../../../shared/saproxy/tree.js';
import { keys } from '../../store/layout.js';
import { recipientOf } from '../authority/token-views.js';
import { isAmong, type Viewer } from '../authority/viewers.js';
import { maySeeCheque } from '../cheques/cheque-access.js';
import type { Attempt } from '../core/bank.js';
import { findTree, holds, noSuchToken, open } from '../core/evidence.js';
import { maySeeObjective } from '../objectives/objective-access.js';
import { loadObjective, objectiveIdOf } from '../objectives/objective-record.js';

export async function findVisibleTree<K extends Kind>(
  attempt: Attempt,
  viewer: Viewer,
  id: string,
  field: string,
  ...kinds: K[]
): Promise<Tree<K>> {
  const tree = await findTree(attempt, id, field, ...kinds);
  return (await maySee(attempt, viewer, tree.top)) ? tree : noSuchToken(id, field, kinds);
}

/** Whoever assigned a role that a cheque shows may stop the cheque, though it may not read it. */
export async function findRevocable(
  attempt: Attempt,
  viewer: Viewer,
  id: string,
): Promise<TreeNode> {
  const { top } = await findTree(attempt, id, 'target');
  const isKnown = hasHandIn(viewer, top) || (await maySee(attempt, viewer, top));
  return isKnown ? top : noSuchToken(id, 'target');
}

/** Adds to the bundle of a revocation or its target what it lacks, of all that the caller may see. */
export async function fillIn(attempt: Attempt, name: string, bundle: string): Promise<string> {
  const sent = splitBundle(bundle).map(parseToken);
  const has = (id: string): boolean =>
    attempt.trust.roots.has(id) || sent.some((token) => token.id === id);
  const lacking = sent.flatMap(({ id, claims }) => {
    const ids = pointersOf(claims).flatMap((pointer) => (has(pointer.id) ? [] : [pointer.id]));
    // Whoever may see a stored token may see all that is beneath it.
    return ids.length > 0 ? [id, ...ids] : [];
  });
  if (lacking.length === 0) return bundle;

  const top = topOf(bundle);
  const fill = async (viewer: Viewer, known: string, ids: string[]): Promise<string> => {
    const found = [...new Set(ids)]
      .slice(0, LIMITS.bundleTokens)
      .map((id) =>
        (top.kind === 'revocation' && top.target === id
          ? findRevocable(attempt, viewer, id)
          : findVisibleTree(attempt, viewer, id, 'bundle').then((tree) => tree.top)
        ).then(bundleOf, ifNotFound),
      );
    return joinBundles([known, ...(await Promise.all(found)).filter((each) => each !== undefined)]);
  };
  // The roles that it shows come first, since they may be what lets it see the target.
  const shown = top.kind === 'revocation' ? (top.as ?? []) : [];
  const withRoles = await fill({ name }, bundle, shown);
  const roles = await Promise.all(
    shown.map(async (id) => {
      const tree = open(attempt, treeIn(withRoles, id, 'role'), 'role');
      return tree.top.claims.to === name && (await holds(attempt, tree)) ? [tree.top] : [];
    }),
  );
  return fill({ name, roles: roles.flat() }, withRoles, lacking);
}

/** It signed the token, or gave a grant, consent or role that the token rests on. */
function hasHandIn({ name }: Viewer, token: TreeNode): boolean {
  const chain = beneath([token], ({ proofs, roles }) => [...proofs, ...roles]);
  return chain.some(({ signer }) => signer === name);
}

/** A token is seen by those with a hand in it, its recipient, and a consent's fellows. */
async function maySee(attempt: Attempt, viewer: Viewer, token: TreeNode): Promise<boolean> {
  if (is(token, 'cheque')) {
    const state = await attempt.get(keys.cheque(token.id));
    return state !== undefined && maySeeCheque(attempt, viewer, state);
  }
  if (hasHandIn(viewer, token) || (await isAmong(attempt, viewer, recipientOf(token)))) return true;
  const record = is(token, 'consent')
    ? await attempt.get(keys.objective(objectiveIdOf(attempt, token)))
    : undefined;
  if (!record?.consents.includes(token.id)) return false;
  return maySeeObjective(attempt, viewer, await loadObjective(attempt, record));
}
