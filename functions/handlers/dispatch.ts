import type { DynamoDBStreamEvent } from 'aws-lambda';
import { type Attributes, fromAttributes } from '../store/dynamodb/attributes.js';
import { fromItem } from '../store/item.js';
import { keys } from '../store/layout.js';
import { createReader } from '../store/reader.js';
import type { InboxRecord } from '../store/records.js';
import { deployedBank } from './runtime/bank.js';
import { type BatchResult, eachOf } from './runtime/batch.js';
import { setting } from './runtime/contract.js';
import { type Handler, logged } from './runtime/log.js';
import { enqueue } from './runtime/queue.js';

const { db } = deployedBank();
const queueUrl = setting('COUNTERSIGN_QUEUE_URL');

/** The stack's filter lets only new inbox items through. */
export const handler: Handler<DynamoDBStreamEvent, BatchResult> = logged(({ Records }) => {
  const get = createReader(db);
  return eachOf(
    Records,
    ({ dynamodb }) => dynamodb?.SequenceNumber ?? '',
    async ({ dynamodb }) => {
      const { recipient, event } = fromItem<InboxRecord>(
        fromAttributes(dynamodb?.NewImage as Attributes),
      ).record;
      const webhook = await get(keys.webhook(recipient));
      if (webhook && webhook.disabledAtMs === undefined)
        await enqueue(queueUrl, { recipient, event, tries: 0, waitSeconds: 0 });
    },
  );
});
