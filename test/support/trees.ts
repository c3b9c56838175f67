import { trustRoots } from '../../shared/saproxy/signatures.js';
import { buildTree } from '../../shared/saproxy/tree.js';

/** Functions that read a realm's bundles as trees, and check no signature or link. */
export function treesIn({ roots }) {
  const trusted = trustRoots(roots);
  const treeOf = (bundle) => buildTree(bundle, trusted);
  return { treeOf, topOf: (bundle) => treeOf(bundle).top };
}
