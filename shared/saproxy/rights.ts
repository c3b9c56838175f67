import * as z from 'zod';
import { formatMoney } from './amounts.js';
import { LIMITS } from './limits.js';
import { Money } from './money.js';
import { Principal } from './party.js';
import { refuse } from './refusal.js';

export function distinct(list: readonly string[]): boolean {
  return list.length < 2 || new Set(list).size === list.length;
}

export const Actions = z
  .array(z.string().regex(/^[!-~]{1,64}$/, 'must be 1 to 64 visible ASCII characters'))
  .min(1)
  .max(LIMITS.actions)
  .refine(distinct, 'must not repeat an action');

export const Rights = z.strictObject({
  actions: Actions,
  /** Caps one use. */
  amount: Money.optional(),
  /** Caps all uses together. */
  budget: Money.optional(),
  /** These cap all uses in one calendar period, in UTC. A week starts on Monday. */
  perDay: Money.optional(),
  perWeek: Money.optional(),
  perMonth: Money.optional(),
  payees: z
    .array(Principal)
    .min(1)
    .max(LIMITS.payees)
    .refine(distinct, 'must not repeat a payee')
    .optional(),
  /** Forbids passing the grant on. */
  final: z.boolean().optional(),
});

export type Rights = z.infer<typeof Rights>;

/** The limits that uses are counted against, and what each is called. */
export const BUDGET_NAMES = {
  budget: 'budget',
  perDay: 'daily allowance',
  perWeek: 'weekly allowance',
  perMonth: 'monthly allowance',
} as const;

export type BudgetKind = keyof typeof BUDGET_NAMES;

const BUDGET_KINDS = Object.keys(BUDGET_NAMES) as BudgetKind[];

export function budgetsIn(rights: Pick<Rights, BudgetKind>): { kind: BudgetKind; limit: Money }[] {
  return BUDGET_KINDS.filter((kind) => rights[kind]).map((kind) => ({
    kind,
    limit: rights[kind] as Money,
  }));
}

/**
 * Paper, 4.1: "the access rights delegated are not enlarged". Returns the rights that `token`
 * really has: what it states, and each limit that it leaves out and any of `given` sets.
 */
export function narrow(token: string, stated: Rights, given: readonly Rights[]): Rights {
  let rights = stated;
  for (const parent of given) {
    const action = stated.actions.find((name) => !parent.actions.includes(name));
    if (action) refuse('rights_exceeded', `the action "${action}" was not given`, { token });
    const payee = stated.payees?.find((name) => parent.payees?.includes(name) === false);
    if (payee) refuse('rights_exceeded', `paying ${payee} was not allowed`, { token });
    checkWithin(token, stated.amount, parent.amount, 'cap');
    rights = {
      ...rights,
      amount: lesser(token, rights.amount, parent.amount),
      payees:
        rights.payees?.filter((name) => parent.payees?.includes(name) ?? true) ?? parent.payees,
    };
    for (const { kind, limit } of budgetsIn(parent)) {
      checkWithin(token, stated[kind], limit, BUDGET_NAMES[kind]);
      rights[kind] = lesser(token, rights[kind], limit);
    }
  }
  return rights;
}

/** Checks one use of `rights`, whose amount goes to `payee`, against the limits in them. */
export function checkUse(token: string, rights: Rights, payee: string): void {
  if (rights.payees && !rights.payees.includes(payee)) {
    refuse('rights_exceeded', `${payee} is not among the allowed payees`, { token });
  }
  for (const { kind, limit } of budgetsIn(rights)) {
    const name = BUDGET_NAMES[kind];
    if (!rights.amount)
      refuse('rights_exceeded', `a use of a ${name} must state its amount`, { token });
    checkWithin(token, rights.amount, limit, name);
  }
}

function checkWithin(
  token: string,
  asked: Money | undefined,
  limit: Money | undefined,
  name: string,
): void {
  if (asked && limit && exceeds(token, asked, limit)) {
    const rule = `${formatMoney(asked)} is more than the ${name} of ${formatMoney(limit)}`;
    refuse('rights_exceeded', rule, { token });
  }
}

function lesser(token: string, left?: Money, right?: Money): Money | undefined {
  return left && right && exceeds(token, left, right) ? right : (left ?? right);
}

function exceeds(token: string, left: Money, right: Money): boolean {
  if (left.currency !== right.currency) {
    refuse('currency_mismatch', `${left.currency} rests on a limit in ${right.currency}`, {
      token,
    });
  }
  return BigInt(left.minor) > BigInt(right.minor);
}
