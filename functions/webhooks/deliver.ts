// One try at a Standard Webhooks delivery, and what follows it, for the local bank and Lambda alike.
import { Webhook } from 'standardwebhooks';
import type { Event } from '../../shared/api/events.js';
import { DAY_SECONDS } from '../../shared/payments/lifetimes.js';
import type { Bank } from '../bank/core/bank.js';
import { isSuspended } from '../bank/core/suspended.js';
import { putAlone } from '../store/commit.js';
import { keys } from '../store/layout.js';
import { createReader } from '../store/reader.js';
import type { WebhookRecord } from '../store/records.js';
import type { Answer, Post } from './post.js';

/** The wait after each failed try: about three days in all. The try after the last wait is final. */
export const RETRY_DELAYS_SECONDS: readonly number[] = [
  5, 30, 120, 600, 1800, 3600, 7200, 18_000, 36_000, 43_000, 86_400, 86_400,
];

/** The share of a wait that is left to chance, so that what failed together is not retried together. */
const JITTER = 0.2;
const GONE = 410;
const OVERLOADED = [429, 502, 504];
const OVERLOADED_WAIT_SECONDS = 60;

export type DeliveryResult =
  /** `unwanted`: there is no webhook, it is disabled, or its principal is suspended. */
  { outcome: 'delivered' | 'unwanted' | 'given up' } | { outcome: 'retry'; waitSeconds: number };

/**
 * `tries` is how many have failed before. The webhook is read each time, so a retry goes to the
 * current address under the current secret.
 */
export async function deliver(
  bank: Pick<Bank, 'db' | 'log' | 'clock'>,
  post: Post,
  { recipient, event, tries }: { recipient: string; event: Event; tries: number },
): Promise<DeliveryResult> {
  const { db, log } = bank;
  const get = createReader(db);
  const [webhook, suspended] = await Promise.all([
    get(keys.webhook(recipient)),
    isSuspended({ get }, recipient),
  ]);
  if (!webhook || webhook.disabledAtMs) return { outcome: 'unwanted' };
  // Someone who has left must not go on reading. The feed keeps the events, should they come back.
  if (suspended && event.type !== 'principal.suspended') return { outcome: 'unwanted' };
  const body = JSON.stringify(event);
  // Receivers hold this against their own clocks, so it is real time even where the bank's is not.
  const sentAt = new Date();
  const headers = {
    'content-type': 'application/json',
    // Firewalls, AWS WAF's core rules among them, block a request that has none.
    'user-agent': 'Countersign-Webhooks/1',
    'webhook-id': event.id,
    'webhook-timestamp': String(Math.floor(sentAt.getTime() / 1000)),
    'webhook-signature': new Webhook(webhook.secret).sign(event.id, sentAt, body),
  };
  const answer: Answer & { failure?: string } = await post(webhook.url, headers, body).catch(
    (error: Error) => ({ status: 0, failure: error.message }),
  );
  if (answer.status >= 200 && answer.status < 300) return { outcome: 'delivered' };

  // The URL is left out, since people put secrets in them.
  const facts = { recipient, event: event.id };
  log.warn('webhook failed', { ...facts, answer: answer.failure ?? answer.status });
  if (answer.status === GONE && (await disable(bank, webhook))) {
    log.warn('webhook disabled', facts);
    return { outcome: 'unwanted' };
  }
  const scheduled = RETRY_DELAYS_SECONDS[tries];
  if (scheduled === undefined) {
    log.error('webhook given up', facts);
    return { outcome: 'given up' };
  }
  const jitter = JITTER * db.random();
  const wait = Math.max(scheduled * (1 - jitter), secondsAskedFor(answer) * (1 + jitter));
  return { outcome: 'retry', waitSeconds: Math.ceil(wait) };
}

/** Returns false if the webhook has been set anew or removed meanwhile: the answer was not about that. */
function disable(
  { db, clock }: Pick<Bank, 'db' | 'clock'>,
  webhook: WebhookRecord,
): Promise<boolean> {
  return putAlone(db, {
    put: keys.webhook(webhook.principal),
    item: { ...webhook, version: webhook.version + 1, disabledAtMs: clock() },
    // Versions start again after a removal, but no secret is used twice.
    when: [{ attribute: 'secret', is: '=', value: webhook.secret }],
  });
}

/** RFC 9110, 10.2.3: `Retry-After` is seconds or a date. It is heeded up to a day. */
function secondsAskedFor({ status, retryAfter = '' }: Answer): number {
  const asked = /^\d+$/.test(retryAfter)
    ? Number(retryAfter)
    : (Date.parse(retryAfter) - Date.now()) / 1000;
  if (asked >= 0) return Math.min(asked, DAY_SECONDS);
  return OVERLOADED.includes(status) ? OVERLOADED_WAIT_SECONDS : 0;
}
