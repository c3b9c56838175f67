import { chequeOf } from '../saproxy/forms.js';
import { is, type Tree } from '../saproxy/tree.js';

/**
 * Paper, 6: tokens can be "generated before they are required". These are the ids of a cheque and of
 * the consents that start no later than it. A grant or role must be in date already, or its holder
 * could tie up funds before it had any authority.
 */
export function dueWithCheque({ top, nodes }: Tree): string[] {
  const date = chequeOf(top)?.claims.nbf ?? 0;
  return nodes
    .filter((node) => (is(node, 'cheque') || is(node, 'consent')) && node.claims.nbf <= date)
    .map(({ id }) => id);
}
