import { Webhook } from 'standardwebhooks';
import type { Event } from '../../shared/api/events.js';
import type { Bank } from '../bank/core/bank.js';
import { keys } from '../store/layout.js';
import { createReader } from '../store/reader.js';
import type { Post } from './post.js';

/** The wait after each failed try: about 31 hours in all. The try after the last wait is final. */
export const RETRY_DELAYS_SECONDS: readonly number[] = [
  5, 30, 120, 600, 1800, 3600, 7200, 18_000, 36_000, 43_000,
];

/**
 * Makes one try at a Standard Webhooks delivery. Returns false if it should be tried again. The
 * webhook is read each time, so a retry goes to the current address under the current secret.
 */
export async function deliver(
  { db, log }: Pick<Bank, 'db' | 'log'>,
  post: Post,
  recipient: string,
  event: Event,
): Promise<boolean> {
  const webhook = await createReader(db)(keys.webhook(recipient));
  if (!webhook) return true;
  const body = JSON.stringify(event);
  // Receivers hold this against their own clocks, so it is real time even where the bank's is not.
  const sentAt = new Date();
  const headers = {
    'content-type': 'application/json',
    'webhook-id': event.id,
    'webhook-timestamp': String(Math.floor(sentAt.getTime() / 1000)),
    'webhook-signature': new Webhook(webhook.secret).sign(event.id, sentAt, body),
  };
  const answer = await post(webhook.url, headers, body).catch((error: Error) => error.message);
  const delivered = typeof answer === 'number' && answer >= 200 && answer < 300;
  // The URL is left out, since people put secrets in them.
  if (!delivered) log.warn('webhook failed', { recipient, event: event.id, answer });
  return delivered;
}
