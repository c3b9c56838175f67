import { isReserved } from '../api/own-principals.js';
import type { Kind } from '../saproxy/claims.js';
import { beneath, is, type TreeNode } from '../saproxy/tree.js';

/** A role that a suspended principal assigned stands, and so does a revocation. */
const SUSPENDABLE: readonly Kind[] = ['cheque', 'consent', 'grant', 'request'];

/** Whether a token stops counting while its signer is suspended. */
export function isSuspendable({ claims, signer }: TreeNode): boolean {
  return SUSPENDABLE.includes(claims.kind) && !isReserved(signer);
}

/** The suspendable tokens that these rest on. What lies beneath a guarantee or a receipt is settled. */
export function suspendableIn(...tops: TreeNode[]): TreeNode[] {
  const unsettled = (node: TreeNode): TreeNode[] =>
    is(node, 'guarantee') || is(node, 'receipt') ? [] : node.proofs;
  return beneath(tops, unsettled).filter(isSuspendable);
}
