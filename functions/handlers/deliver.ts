import type { SQSEvent } from 'aws-lambda';
import { deliver } from '../webhooks/deliver.js';
import { postToPublic } from '../webhooks/post.js';
import { deployedBank } from './runtime/bank.js';
import { type BatchResult, eachOf } from './runtime/batch.js';
import { setting } from './runtime/contract.js';
import { type Handler, logged } from './runtime/log.js';
import { publish } from './runtime/metrics.js';
import { type Delivery, enqueue } from './runtime/queue.js';

const bank = deployedBank();
const post = postToPublic();
const queueUrl = setting('COUNTERSIGN_QUEUE_URL');
const deadLetterQueueUrl = setting('COUNTERSIGN_DEAD_LETTER_QUEUE_URL');

async function advance(delivery: Delivery): Promise<void> {
  if (delivery.waitSeconds > 0) return enqueue(queueUrl, delivery);
  const result = await deliver(bank, post, delivery);
  if (result.outcome === 'unwanted') return;
  if (result.outcome === 'delivered') return publish({ WebhooksDelivered: 1 });
  publish({ WebhooksFailed: 1 });
  if (result.outcome === 'retry') {
    const { waitSeconds } = result;
    return enqueue(queueUrl, { ...delivery, tries: delivery.tries + 1, waitSeconds });
  }
  // Moved back to the queue, it has all its tries again.
  return enqueue(deadLetterQueueUrl, { ...delivery, tries: 0 });
}

export const handler: Handler<SQSEvent, BatchResult> = logged(({ Records }) =>
  eachOf(
    Records,
    ({ messageId }) => messageId,
    ({ body }) => advance(JSON.parse(body)),
  ),
);
