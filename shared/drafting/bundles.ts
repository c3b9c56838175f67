// Reading what a look-up gave. Ids are hashes, so no other token can be swapped in.
import { idOf, splitBundle } from '../saproxy/bundle.js';
import type { Claims, ClaimsOf, Kind } from '../saproxy/claims.js';
import { refuse } from '../saproxy/refusal.js';
import { parseToken } from '../saproxy/token.js';
import { pointersOf } from '../saproxy/tree.js';

export function topOf(bundle: string): Claims {
  return parseToken(splitBundle(bundle)[0]).claims;
}

/** The part of a bundle that is the tree of `id`. */
export function treeIn(bundle: string, id: string, ...kinds: Kind[]): string {
  const tokens = new Map(
    splitBundle(bundle)
      .map(parseToken)
      .map((token) => [token.id, token]),
  );
  const top = tokens.get(id);
  if (!top || (kinds.length > 0 && !kinds.includes(top.claims.kind)))
    refuse('missing_proof', `the bundle lacks the ${kinds.join(' or ') || 'token'} ${id}`);
  const tree = new Set([top]);
  for (const { claims } of tree) {
    for (const pointer of pointersOf(claims)) tree.add(tokens.get(pointer.id) ?? top);
  }
  return Array.from(tree, ({ text }) => text).join('~');
}

/** The id of the cheque in a bundle that it or its guarantee tops. */
export function chequeIdIn(bundle: string): string {
  const top = topOf(bundle);
  return top.kind === 'guarantee' ? (top.proofs[0] ?? '') : idOf(bundle);
}

export function chequeIn(bundle: string, id: string): { tree: string; claims: ClaimsOf<'cheque'> } {
  if (chequeIdIn(bundle) !== id)
    refuse('objective_mismatch', `the bundle is not that of the cheque ${id}`);
  const tree = treeIn(bundle, id, 'cheque');
  return { tree, claims: topOf(tree) as ClaimsOf<'cheque'> };
}

/** When the first of a bundle's tokens expires. */
export function expiryOf(bundle: string): number {
  return Math.min(...splitBundle(bundle).map((text) => parseToken(text).claims.exp));
}
