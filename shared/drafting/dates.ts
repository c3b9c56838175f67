import { DEFAULT_LIFETIME_SECONDS } from '../payments/lifetimes.js';
import type { Kind } from '../saproxy/claims.js';
import type { Window } from '../saproxy/validity.js';

/** The dates that a signer chose, in epoch seconds. It reads no clock, so a retry drafts the same. */
export interface ChosenDates extends Partial<Window> {
  /** Replaces the usual lifetime, where no `exp` is chosen. */
  usualExp?: number;
}

export function chosenDates(fields: { notBefore?: string; expiresAt?: string }): ChosenDates {
  const [nbf, exp] = [fields.notBefore, fields.expiresAt].map((time) =>
    time ? Math.floor(Date.parse(time) / 1000) : undefined,
  );
  return { nbf, exp };
}

/** By default a token starts now, and ends after its kind's lifetime or with its certificate. */
export function withDefaultDates(
  kind: Kind,
  chosen: ChosenDates,
  now: number,
  certificateExp: number,
): Window {
  const nbf = chosen.nbf ?? now;
  const usual = chosen.usualExp ?? nbf + DEFAULT_LIFETIME_SECONDS[kind];
  // Under a certificate that has run out, the refusal should name the certificate.
  const exp = chosen.exp ?? (certificateExp > nbf ? Math.min(usual, certificateExp) : usual);
  return { nbf, exp };
}
