// The provider's side of paying for a request: checks a payment, and redeems it for one caller only.
import { randomUUID } from 'node:crypto';
import type { Redemption } from '../../shared/api/cheques.js';
import type { Payment } from '../../shared/payments/payment.js';
import { isTokenId } from '../../shared/saproxy/claims.js';
import type { Money } from '../../shared/saproxy/money.js';
import { Refusal, type RefusalCode, type Refused, refuse } from '../../shared/saproxy/refusal.js';
import { is } from '../../shared/saproxy/tree.js';
import type { Client } from '../client.js';
import { createVerifier, type Verifier } from '../verifier.js';
import type { Binding } from './paid-request.js';

export interface TillOptions {
  /** The provider's own client. Cheques must be made out to its principal. */
  client: Pick<Client, 'me' | 'discover' | 'getRequest' | 'redeem'>;
  /** The account to pay into. By default, the provider's only one in the price's currency. */
  into?: string;
  /** The roots to trust. By default, those that the bank first names. */
  roots?: readonly string[];
  /** Told when the bank's answer never came, so the customer may have paid and not been served. */
  onUnknownOutcome?: (payment: Payment, cause: Refusal) => unknown;
  /** Epoch milliseconds. */
  clock?: () => number;
}

/** A cheque that has been redeemed for the request in hand. */
export interface Paid extends Redemption {
  payer: string;
}

export interface Till {
  payee(): Promise<string>;
  /** Throws a `Refusal` for the customer to see. Any other error is the provider's to put right. */
  take(presented: string, binding: Binding, price: Money, reference: string): Promise<Paid>;
}

interface Trusted {
  payee: string;
  verifier: Verifier;
}

interface Attempt {
  idempotencyKey: string;
  amount: Money;
}

const REFRESH_MS = 300_000;
/** Redemption follows at once, so this only has to cover retries and the bank's clock. */
const MIN_REMAINING_SECONDS = 60;
const MAX_UNSETTLED = 10_000;

/** The bank's refusals that are about the cheque, and not about how the provider is set up. */
const CUSTOMERS_CONCERN: readonly RefusalCode[] = [
  'already_redeemed',
  'declined',
  'expired',
  'guarantee_required',
];

export function createTill(options: TillOptions): Till {
  const { client, into, clock = Date.now, onUnknownOutcome = warn } = options;
  const revoked = new Set<string>();
  let trusted: Trusted | undefined;
  let fetching: Promise<Trusted> | undefined;
  let fetchedAtMs = 0;
  /** Redemptions with an unknown outcome, by request. */
  const unsettled = new Map<string, Attempt[]>();
  const leaveUnsettled = (request: string, attempt: Attempt): void => {
    unsettled.set(request, [...(unsettled.get(request) ?? []), attempt]);
    if (unsettled.size > MAX_UNSETTLED) unsettled.delete(unsettled.keys().next().value as string);
  };

  const fetchTrust = async (): Promise<Trusted> => {
    const [discovery, payee] = await Promise.all([
      client.discover(),
      trusted?.payee ?? client.me().then(({ name }) => name),
    ]);
    for (const id of discovery.revoked) revoked.add(id);
    trusted ??= {
      payee,
      verifier: createVerifier({ roots: options.roots ?? discovery.roots, revoked }),
    };
    return trusted;
  };

  const trust = async (): Promise<Trusted> => {
    if (trusted && clock() - fetchedAtMs < REFRESH_MS) return trusted;
    fetching ??= fetchTrust()
      // An old list will do for now, since the bank has the last word at redemption.
      .catch((error: unknown) => trusted ?? passOn(error))
      .finally(() => {
        fetching = undefined;
        fetchedAtMs = clock();
      });
    return fetching;
  };

  const fetchBundle = (id: string): Promise<string> =>
    client.getRequest({ id }).then(
      ({ bundle }) => bundle,
      (error: Refusal) =>
        error.code === 'not_found'
          ? refuse('missing_proof', 'the bank has no such request to this provider', { token: id })
          : passOn(error),
    );

  return {
    payee: async () => (await trust()).payee,
    async take(presented, binding, price, reference) {
      const known = await trust();
      const bundle = isTokenId(presented) ? await fetchBundle(presented) : presented;
      const { request, guarantee, payment } = check(known, bundle, binding, {
        amount: price,
        reference,
        now: new Date(clock()),
      });
      // The bank says "paid" only to the holder of one key. A key is new, or else is taken over from
      // a caller that was not served, so no two callers in any number of instances share one.
      const attempts = unsettled.get(request) ?? [{ idempotencyKey: randomUUID(), amount: price }];
      unsettled.delete(request);
      let failure: unknown;
      for (let attempt = attempts[0]; attempt; attempt = attempts[0]) {
        const { idempotencyKey, amount } = attempt;
        try {
          const { replayed: _, ...redemption } = await client.redeem(
            { bundle: guarantee, amount, into },
            { idempotencyKey },
          );
          return { ...redemption, payer: payment.payer };
        } catch (error) {
          failure = error;
          if (!(error instanceof Refusal) || error.code !== 'already_redeemed') break;
          attempts.shift();
        }
      }
      for (const attempt of attempts) leaveUnsettled(request, attempt);
      if (!(failure instanceof Refusal && failure.facts.idempotencyKey)) return passOn(failure);
      await onUnknownOutcome(payment, failure);
      const rule = 'the bank did not say whether it has paid: send the same payment again';
      return refuse('unavailable', rule, { token: payment.cheque });
    },
  };
}

/** All that can be checked offline. The verifier ties the cheque's signer and payee to the request's. */
function check(
  { payee, verifier }: Trusted,
  bundle: string,
  binding: Binding,
  { now, ...price }: { amount: Money; reference: string; now: Date },
): { request: string; guarantee: string; payment: Payment } {
  // Anyone who pays may ask.
  const { top, payment: guarantee } = orThrow(
    verifier.verify(bundle, { audience: payee, policy: () => true, now }),
  );
  const token = top.id;
  if (!is(top, 'request') || !guarantee)
    refuse('guarantee_required', 'the payment is not a request with a guaranteed cheque', {
      token,
    });
  const { object, rights, details } = top.claims;
  const wrong = (what: string): never =>
    refuse('objective_mismatch', `the payment is for another ${what}`, { token });
  if (rights.actions.join(' ') !== binding.rights.actions[0]) wrong('method');
  if (object !== binding.object) wrong('URL');
  if (details?.body !== binding.details.body) wrong('body');
  const terms = { payee, ...price, now, minRemainingSeconds: MIN_REMAINING_SECONDS };
  return { request: token, guarantee, payment: orThrow(verifier.verifyPayment(guarantee, terms)) };
}

function orThrow<T extends { ok: true }>(result: T | Refused): T {
  return result.ok ? result : refuse(result.code, result.rule, { token: result.token });
}

function passOn(cause: unknown): never {
  if (!(cause instanceof Refusal)) throw cause;
  // Its own words can name the bank's address, or the provider's key.
  if (cause.code === 'unavailable' || cause.code === 'internal')
    refuse('unavailable', 'the provider cannot reach its bank just now');
  if (CUSTOMERS_CONCERN.includes(cause.code)) throw cause;
  throw new Error(`Countersign refused the provider (${cause.code}): ${cause.message}`, { cause });
}

function warn({ cheque }: Payment, { message }: Refusal): void {
  console.error(
    `Countersign: the cheque ${cheque} may be redeemed, and was not served: ${message}`,
  );
}
