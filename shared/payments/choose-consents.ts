// Which consents the bank relies on, for a cheque or for an objective.
import type { Action } from '../saproxy/action.js';
import { decide, type Verdict } from '../saproxy/authorise.js';
import { grantsOf } from '../saproxy/forms.js';
import type { Policy } from '../saproxy/policy.js';
import { orRefused } from '../saproxy/refusal.js';
import { missingFrom } from '../saproxy/shortfalls.js';
import { beneath, type TreeNode } from '../saproxy/tree.js';
import { inForce, windowOf } from '../saproxy/validity.js';

type Consent = TreeNode<'consent'>;

export interface Choice {
  /** With the voices of every consent that was offered. */
  action: Action;
  verdict: Verdict;
  /** Those that the policy needs: all of them, until it is met. */
  consents: Consent[];
  /** If only their size keeps the consents from meeting the policy, one that was left out for it. */
  crowdedOut?: string;
}

type ActionOver = (consents: readonly Consent[]) => Action;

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

function largestFirst(consents: readonly Consent[]): Consent[] {
  const size = (consent: Consent): number => (isDirect(consent) ? 0 : beneath([consent]).length);
  return worstFirst(consents).sort((a, b) => size(b) - size(a));
}

/**
 * Chooses consents that meet a policy and fit together, with none to spare: a spare one would only
 * cut a guarantee short, or charge its giver's budget. If the best do not fit it tries the smallest,
 * and then does without the largest delegate's, so that the voice which that carried is asked for.
 *
 * Each budget is charged the whole amount once, however many consents rest on it. So budgets can
 * bear a set just if they can bear each member, and the caller offers only such members.
 */
export function chooseConsents(
  policy: Policy,
  offered: readonly Consent[],
  actionOver: ActionOver,
  haveRoom: (consents: readonly Consent[]) => boolean,
): Choice {
  const isFinal = ({ verdict, consents }: Choice): boolean =>
    !verdict.allowed || consents.every(isDirect) || haveRoom(consents);
  let choice = fewest(policy, offered, actionOver, worstFirst);
  if (!isFinal(choice)) choice = fewest(policy, offered, actionOver, largestFirst);
  for (let rest = offered; !isFinal(choice); ) {
    const [largest] = largestFirst(choice.consents);
    rest = rest.filter((consent) => consent !== largest);
    choice = { ...fewest(policy, rest, actionOver, largestFirst), crowdedOut: largest?.id };
  }
  return choice;
}

/**
 * Leaves consents out in the order given, so the order of the rules does not matter. It asks the
 * policy at most once for each consent, and twice more.
 */
function fewest(
  policy: Policy,
  offered: readonly Consent[],
  actionOver: ActionOver,
  inOrder: (consents: readonly Consent[]) => Consent[],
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
  for (const consent of inOrder(offered)) {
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
