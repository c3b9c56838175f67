// Which consents the bank relies on, for a cheque or for an objective.
import type { Action } from '../saproxy/action.js';
import { decide, type Verdict } from '../saproxy/authorise.js';
import { grantsOf } from '../saproxy/forms.js';
import type { Policy } from '../saproxy/policy.js';
import { orRefused } from '../saproxy/refusal.js';
import { missingFrom } from '../saproxy/shortfalls.js';
import type { TreeNode } from '../saproxy/tree.js';
import { inForce, windowOf } from '../saproxy/validity.js';

type Consent = TreeNode<'consent'>;

export interface Choice {
  /** With the voices of every consent that was offered. */
  action: Action;
  verdict: Verdict;
  /** Those that the policy needs: all of them, until it is met. */
  consents: Consent[];
}

export function isDirect(consent: Consent): boolean {
  return grantsOf(consent).length === 0;
}

/** Those that could charge a budget, then those that end soonest, then the latest to be given. */
export function worstFirst(consents: readonly Consent[]): Consent[] {
  const expiry = (consent: Consent): number => windowOf(inForce(consent)).exp;
  return consents
    .toReversed()
    .sort((a, b) => Number(isDirect(a)) - Number(isDirect(b)) || expiry(a) - expiry(b));
}

/**
 * Chooses consents that meet a policy, with none to spare: a spare one would only cut a guarantee
 * short, or charge its giver's budget. It leaves out the worst first, so the order of the rules does
 * not matter, and it asks the policy at most once for each consent, and twice more.
 *
 * Each budget is charged the whole amount once, however many consents rest on it. So budgets can
 * bear a set just if they can bear each member, and the caller offers only such members.
 */
export function chooseConsents(
  policy: Policy,
  offered: readonly Consent[],
  actionOver: (consents: readonly Consent[]) => Action,
): Choice {
  const action = actionOver(offered);
  const alone = offered.length > 0 ? decide(policy, actionOver([])) : undefined;
  if (alone?.allowed) return { action, verdict: alone, consents: [] };
  const whole = decide(policy, action);
  let consents = [...offered];
  if (!whole.allowed) {
    const missing = whole.missing.length > 0 ? missingFrom(policy, action) : [];
    return { action, verdict: { ...whole, missing }, consents };
  }
  let verdict = whole;
  for (const consent of worstFirst(offered)) {
    const rest = consents.filter((other) => other !== consent);
    const without = verdict.voices.some(({ token }) => token === consent.id)
      ? orRefused(() => decide(policy, actionOver(rest)))
      : verdict;
    if ('allowed' in without && without.allowed) [consents, verdict] = [rest, without];
  }
  return { action, verdict, consents };
}

/** An action with only the voices that these tokens carry. */
export function heardFrom(action: Action, tokens: readonly TreeNode[]): Action {
  const voices = tokens.flatMap(({ id }) => action.voices.filter(({ token }) => token === id));
  return { ...action, voices };
}
