// Reading and charging the counters of grants. Each limit is checked inside its write.
import type { TokenSummary } from '../../../shared/api/tokens.js';
import { type Budget, budgetsOf } from '../../../shared/payments/budgets.js';
import { formatMoney, money } from '../../../shared/saproxy/amounts.js';
import { formatSeconds } from '../../../shared/saproxy/claims.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { BUDGET_NAMES } from '../../../shared/saproxy/rights.js';
import type { TreeNode } from '../../../shared/saproxy/tree.js';
import { keys } from '../../store/layout.js';
import type { Write } from '../../store/writes.js';
import type { Attempt } from '../core/bank.js';

type Standing = Budget & { left: bigint };

const lastToRenewFirst = (a: Budget, b: Budget): number =>
  (b.resetsAtMs ?? Number.MAX_SAFE_INTEGER) - (a.resetsAtMs ?? Number.MAX_SAFE_INTEGER);

/** What is left of each. Those that renew last come first, since they hold a spender up longest. */
export function readBudgets({ get }: Attempt, budgets: readonly Budget[]): Promise<Standing[]> {
  return Promise.all(
    budgets.toSorted(lastToRenewFirst).map(async (budget) => {
      const used = (await get(keys.budget(budget.counter)))?.usedMinor ?? 0n;
      return { ...budget, left: BigInt(budget.limit.minor) - used };
    }),
  );
}

/** The least that is left of any limit in a grant's chain, and when that limit starts again. */
export async function remainingOf(
  attempt: Attempt,
  grant: TreeNode,
): Promise<Pick<TokenSummary, 'remaining' | 'resetsAt'>> {
  const standings = await readBudgets(attempt, budgetsOf([grant], attempt.nowMs));
  const [least] = standings.sort((a, b) => Number(a.left - b.left));
  return least
    ? { remaining: money(least.limit.currency, least.left), resetsAt: resetOf(least) }
    : {};
}

/** A grant beneath a consent that has less than this left, if there is one. */
export async function spentBudgetOf(
  attempt: Attempt,
  consent: TreeNode,
  minor: bigint,
): Promise<string | undefined> {
  const standings = await readBudgets(attempt, budgetsOf([consent], attempt.nowMs));
  return standings.find(({ left }) => left < minor)?.grant;
}

export async function chargeBudgets(
  attempt: Attempt,
  budgets: readonly Budget[],
  minor: bigint,
): Promise<Write[]> {
  return (await readBudgets(attempt, budgets)).map((budget) => {
    const { counter, grant, kind, limit, left } = budget;
    if (left < minor) {
      const until = budget.resetsAtMs ? `, until ${resetOf(budget)}` : '';
      const asked = formatMoney(money(limit.currency, minor));
      const rule = `the grant has less than ${asked} of its ${BUDGET_NAMES[kind]} left${until}`;
      refuse('budget_exceeded', rule, { token: grant });
    }
    return {
      update: keys.budget(counter),
      add: { usedMinor: minor },
      when: [
        { attribute: 'usedMinor', is: '<=', value: BigInt(limit.minor) - minor, orAbsent: true },
      ],
    };
  });
}

/** Gives back to the very counters that were charged, whatever period it is now. */
export function restoreBudgets(counters: readonly string[], minor: bigint): Write[] {
  return minor === 0n
    ? []
    : counters.map((counter) => ({ update: keys.budget(counter), add: { usedMinor: -minor } }));
}

function resetOf({ resetsAtMs }: Budget): string | undefined {
  return resetsAtMs === undefined ? undefined : formatSeconds(resetsAtMs / 1000);
}
