import { grantsOf } from '../saproxy/forms.js';
import type { Money } from '../saproxy/money.js';
import { beneath, is, type TreeNode } from '../saproxy/tree.js';

export interface Budget {
  grant: string;
  limit: Money;
}

/** Every budget up the chains that these tokens rest on, each once though their trees were read apart. */
export function budgetsOf(tokens: readonly TreeNode[]): Budget[] {
  const limits = new Map<string, Money>();
  for (const node of beneath(tokens, grantsOf)) {
    if (is(node, 'grant') && node.claims.rights.budget)
      limits.set(node.id, node.claims.rights.budget);
  }
  return Array.from(limits, ([grant, limit]) => ({ grant, limit }));
}
