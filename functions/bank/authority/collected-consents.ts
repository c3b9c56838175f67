// What collecting consents to a cheque and to an objective have in common.
import { grantsOf } from '../../../shared/saproxy/forms.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import type { TreeNode } from '../../../shared/saproxy/tree.js';
import { inForce, windowOf } from '../../../shared/saproxy/validity.js';

type Consent = TreeNode<'consent'>;

const MAX_CONSENTS = 20;

/**
 * A signer has one consent at a time. A second is answered with the first and dropped: were it to
 * replace the first, revoking it would seem to withdraw a consent that others can still use.
 */
export function addConsent(
  collected: readonly Consent[],
  offered: Consent,
): { consent: Consent; consents: Consent[] } {
  const earlier = collected.find(({ signer }) => signer === offered.signer);
  if (earlier) return { consent: earlier, consents: [...collected] };
  if (collected.length >= MAX_CONSENTS)
    refuse('too_large', `at most ${MAX_CONSENTS} consents are collected`);
  return { consent: offered, consents: [...collected, offered] };
}

export function isDirect(consent: Consent): boolean {
  return grantsOf(consent).length === 0;
}

/** A quorum is taken from the front, so those that charge no budget and last longest go first. */
export function bestFirst(consents: readonly Consent[]): Consent[] {
  const expiry = (consent: Consent): number => windowOf(inForce(consent)).exp;
  return consents.toSorted(
    (a, b) => Number(isDirect(b)) - Number(isDirect(a)) || expiry(b) - expiry(a),
  );
}
