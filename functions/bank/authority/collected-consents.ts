// What collecting consents to a cheque and to an objective have in common.
import { worstFirst } from '../../../shared/payments/choose-consents.js';
import { canonicalJson } from '../../../shared/saproxy/json.js';
import { CLOCK_SKEW_SECONDS } from '../../../shared/saproxy/limits.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import type { TreeNode } from '../../../shared/saproxy/tree.js';
import { inForce, windowOf } from '../../../shared/saproxy/validity.js';
import type { Attempt } from '../core/bank.js';
import { loadTree } from '../core/evidence.js';
import { suspendedIn } from '../core/suspended.js';

type Consent = TreeNode<'consent'>;

const MAX_CONSENTS = 20;

/**
 * A second consent that adds nothing is answered with the first and dropped: were it to replace the
 * first, revoking it would seem to withdraw a consent that others can still use. One in other
 * roles, on other grants or for other dates stands beside the first.
 *
 * `missingWith` says what the policy would still want. When the collection is full, a consent that
 * changes that takes the place of one that does not.
 */
export async function addConsent(
  { now }: Attempt,
  collected: readonly Consent[],
  offered: Consent,
  missingWith: (consents: Consent[]) => Promise<unknown>,
): Promise<{ consent: Consent; consents: Consent[] }> {
  const earlier = collected.find((each) => servesFor(each, offered, now));
  if (earlier) return { consent: earlier, consents: [...collected] };
  const all = [...collected, offered];
  if (collected.length < MAX_CONSENTS) return { consent: offered, consents: all };

  const whole = canonicalJson(await missingWith(all));
  for (const spare of [offered, ...worstFirst(collected)]) {
    const consents = all.filter((each) => each !== spare);
    if (canonicalJson(await missingWith(consents)) !== whole) continue;
    if (spare === offered) break;
    return { consent: offered, consents };
  }
  return refuse('too_large', `at most ${MAX_CONSENTS} consents are collected`);
}

/**
 * Those of the consents on record that a suspension keeps out of `live`. They stay on record while
 * there is room, so that they count again after a reinstatement.
 */
export async function dormantConsents(
  attempt: Attempt,
  recorded: readonly string[],
  live: readonly Consent[],
): Promise<Consent[]> {
  const dormant = recorded
    .filter((id) => !live.some((consent) => consent.id === id))
    .map(async (id) => {
      const { top } = await loadTree<'consent'>(attempt, id);
      const agrees = live.every((consent) => listSameParticipants(consent, top));
      return agrees && (await suspendedIn(attempt, top)) ? [top] : [];
    });
  return (await Promise.all(dormant)).flat().slice(0, Math.max(0, MAX_CONSENTS - live.length));
}

export function listSameParticipants(left: Consent, right: Consent): boolean {
  const listOf = ({ claims }: Consent): string | undefined =>
    claims.participants?.toSorted().join();
  return listOf(left) === listOf(right);
}

function servesFor(earlier: Consent, offered: Consent, now: number): boolean {
  const gist = ({ signer, claims: { to, as, proofs, participants } }: Consent): string =>
    canonicalJson([signer, to, as?.toSorted(), proofs?.toSorted(), participants?.toSorted()]);
  const [old, next] = [earlier.claims, offered.claims];
  // Whatever date it bears, a consent ends with what it rests on.
  const gain = windowOf(inForce(offered)).exp - windowOf(inForce(earlier)).exp;
  // The same call made a little later gives a consent that ends a little later. Made when more than
  // a tenth of the first one's life has gone, it is a renewal.
  const life = next.exp - next.nbf;
  const isRepeat =
    Math.abs(old.exp - old.nbf - life) <= CLOCK_SKEW_SECONDS &&
    Math.max(gain, next.exp - old.exp) <= life / 10;
  const covers =
    Math.max(old.nbf, next.nbf) <= now + CLOCK_SKEW_SECONDS
      ? gain <= 0 || isRepeat
      : old.nbf <= next.nbf && gain <= 0;
  return covers && gist(earlier) === gist(offered);
}
