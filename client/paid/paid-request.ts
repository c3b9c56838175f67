// What a customer and a provider agree on, to bind a cheque to an HTTP request (paper, 5.1).

import * as z from 'zod';
import { LIMITS } from '../../shared/saproxy/limits.js';
import { Money } from '../../shared/saproxy/money.js';
import { Principal } from '../../shared/saproxy/party.js';
import { sha256 } from '../../shared/saproxy/token.js';

export const OFFER_HEADER = 'Countersign-Offer';
export const PAYMENT_HEADER = 'Countersign-Payment';
export const REDEEMED_HEADER = 'Countersign-Redeemed';

/** A provider may add members, which a customer ignores. */
export const Offer = z.object({ payee: Principal, amount: Money, object: z.string() });
export type Offer = z.infer<typeof Offer>;

/** The claims of a request token that stand for one HTTP request. */
export interface Binding {
  object: string;
  rights: { actions: [string] };
  details: { body: string };
}

/** A claim holds 256 characters at most, so the URL and the body are bound by their hashes. */
export function bindingOf(method: string, url: string, body: Uint8Array): Binding {
  const { origin, pathname, search } = new URL(url);
  return {
    object: `url:${sha256(origin + pathname + search)}`,
    rights: { actions: [method.toUpperCase()] },
    details: { body: sha256(body) },
  };
}

/**
 * The reference on a request's cheque. Without it, a customer could spend a large cheque that it gave
 * for something else on one cheap request, and get the rest back. A query can hold secrets, so is left out.
 */
export function referenceOf(method: string, url: string): string {
  const { origin, pathname } = new URL(url);
  return `${method.toUpperCase()} ${origin}${pathname}`.slice(0, LIMITS.detailCharacters);
}
