import type { Kind } from '../../../shared/saproxy/claims.js';
import { beneath, is, type Tree, type TreeNode } from '../../../shared/saproxy/tree.js';
import { keys } from '../../store/layout.js';
import { isAmong } from '../authority/roles.js';
import { recipientOf } from '../authority/token-views.js';
import { findCheque } from '../cheques/cheque-case.js';
import type { Attempt } from '../core/bank.js';
import { findTree, noSuchToken } from '../core/evidence.js';
import {
  isPartyToObjective,
  loadObjective,
  objectiveIdOf,
} from '../objectives/objective-record.js';

/** The tree of a token that the caller names and is party to. Any other is not found. */
export async function findVisibleTree<K extends Kind>(
  attempt: Attempt,
  caller: string,
  id: string,
  field: string,
  ...kinds: K[]
): Promise<Tree<K>> {
  const tree = await findTree(attempt, id, field, ...kinds);
  if (is(tree.top, 'cheque')) await findCheque(attempt, caller, id, field);
  else if (!(await isPartyTo(attempt, caller, tree.top))) noSuchToken(id, field, kinds);
  return tree;
}

/** Its signer, its recipient, whoever gave anything that it rests on, and a consent's fellows. */
async function isPartyTo(attempt: Attempt, principal: string, token: TreeNode): Promise<boolean> {
  const chain = beneath([token], ({ proofs, roles }) => [...proofs, ...roles]);
  if (chain.some(({ signer }) => signer === principal)) return true;
  if (await isAmong(attempt, principal, recipientOf(token))) return true;
  const record = is(token, 'consent')
    ? await attempt.get(keys.objective(objectiveIdOf(attempt, token)))
    : undefined;
  if (!record?.consents.includes(token.id)) return false;
  return isPartyToObjective(attempt, principal, await loadObjective(attempt, record));
}
