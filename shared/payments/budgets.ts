// The counters that a use of a grant is charged to: its budget, and its allowance for each period.
import { grantsOf } from '../saproxy/forms.js';
import type { Money } from '../saproxy/money.js';
import { type BudgetKind, budgetsIn, type Rights } from '../saproxy/rights.js';
import { beneath, is, type TreeNode } from '../saproxy/tree.js';

export interface Budget {
  /** The grant's id, or for a period `<grant>:<kind>:<its first day>`. */
  counter: string;
  grant: string;
  kind: BudgetKind;
  limit: Money;
  /** When the next period starts, with a counter of its own. */
  resetsAtMs?: number;
}

/** Every budget up the chains that these tokens rest on, each once though their trees were read apart. */
export function budgetsOf(tokens: readonly TreeNode[], atMs: number): Budget[] {
  const grants = beneath(tokens, grantsOf).filter((node) => is(node, 'grant'));
  const rights = new Map(grants.map(({ id, claims }) => [id, claims.rights]));
  return [...rights].flatMap(([grant, given]) =>
    budgetsIn(given).map(({ kind, limit }): Budget => {
      if (kind === 'budget') return { counter: grant, grant, kind, limit };
      const [startMs, resetsAtMs] = periodAround(kind, atMs);
      const firstDay = new Date(startMs).toISOString().slice(0, 10);
      return { counter: `${grant}:${kind}:${firstDay}`, grant, kind, limit, resetsAtMs };
    }),
  );
}

export function readCounter(counter: string): Pick<Budget, 'grant' | 'kind'> {
  const [grant = '', kind = 'budget'] = counter.split(':');
  return { grant, kind: kind as BudgetKind };
}

export function hasPeriods(rights: Rights): boolean {
  return budgetsIn(rights).some(({ kind }) => kind !== 'budget');
}

/** The first instant of the period, and that of the next. */
function periodAround(kind: Exclude<BudgetKind, 'budget'>, atMs: number): [number, number] {
  const at = new Date(atMs);
  const [year, month, day] = [at.getUTCFullYear(), at.getUTCMonth(), at.getUTCDate()];
  if (kind === 'perMonth') return [Date.UTC(year, month), Date.UTC(year, month + 1)];
  const [first, days] = kind === 'perDay' ? [day, 1] : [day - ((at.getUTCDay() + 6) % 7), 7];
  return [Date.UTC(year, month, first), Date.UTC(year, month, first + days)];
}
