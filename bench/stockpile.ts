// DynamoDB Local would take many minutes over a long history, one transaction at a time. So the
// bank writes its history to memory, and the items go to the table in bulk. No condition is checked
// here: give it one operation at a time, and let the audit judge the result.
import { setImmediate } from 'node:timers/promises';
import {
  type BatchGetItemCommandInput,
  BatchWriteItemCommand,
  type DynamoDBClient,
  type TransactWriteItem,
  type TransactWriteItemsCommandInput,
  type Update,
} from '@aws-sdk/client-dynamodb';
import type { Connection } from '../functions/store/connection.js';
import type { Attributes } from '../functions/store/dynamodb/attributes.js';
import { TABLE } from './bank.js';
import { intercept, nameOf } from './meter.js';
import { atOnce, times } from './rounds.js';

const BATCH_ITEMS = 25;

export interface Stockpile {
  wrap(database: Connection['client']): Connection['client'];
  /** Writes everything to the table. From then on, calls go straight to it. */
  unload(client: DynamoDBClient): Promise<void>;
}

export function createStockpile(): Stockpile {
  const items = new Map<string, Attributes>();
  let unloaded = false;
  const placeOf = (key?: Attributes): string => `${key?.pk?.S}\n${key?.sk?.S}`;
  const apply = ({ Put, Update, Delete }: TransactWriteItem): void => {
    if (Put?.Item) items.set(placeOf(Put.Item), Put.Item);
    if (Update) items.set(placeOf(Update.Key), updated(items.get(placeOf(Update.Key)), Update));
    if (Delete) items.delete(placeOf(Delete.Key));
  };
  return {
    wrap: (database) =>
      intercept(database, async (command, send) => {
        if (unloaded) return send(command);
        // Without a turn of the event loop, Node would not notice its idle connections closing.
        await setImmediate();
        const name = nameOf(command);
        if (name === 'BatchGetItem') {
          const keys: Attributes[] =
            (command.input as BatchGetItemCommandInput).RequestItems?.[TABLE]?.Keys ?? [];
          return {
            Responses: { [TABLE]: keys.map((key) => items.get(placeOf(key))).filter(Boolean) },
          };
        }
        if (name === 'PutItem') apply({ Put: command.input as TransactWriteItem['Put'] });
        else if (name === 'TransactWriteItems')
          (command.input as TransactWriteItemsCommandInput).TransactItems?.forEach(apply);
        else throw new Error(`the stockpile cannot answer ${name}`);
        return {};
      }),
    async unload(client) {
      const puts = Array.from(items.values(), (Item) => ({ PutRequest: { Item } }));
      items.clear();
      unloaded = true;
      const batches = times(Math.ceil(puts.length / BATCH_ITEMS), () => puts.splice(-BATCH_ITEMS));
      await atOnce(4, batches, async (batch) => {
        const answer = await client.send(
          new BatchWriteItemCommand({ RequestItems: { [TABLE]: batch } }),
        );
        if (answer.UnprocessedItems?.[TABLE]?.length) throw new Error('some items were not stored');
      });
    },
  };
}

/** The store writes only `SET #name = :value` and `ADD #name :value`. */
function updated(before: Attributes | undefined, update: Update): Attributes {
  const { Key, UpdateExpression = '', ExpressionAttributeValues: values = {} } = update;
  const item = { ...before, ...Key };
  for (const [, name = '', sets, placeholder = ''] of UpdateExpression.matchAll(
    /#(\w+) (= )?(:\w+)/g,
  )) {
    const value = values[placeholder] as Attributes[string];
    item[name] = sets ? value : { N: String(BigInt(item[name]?.N ?? 0) + BigInt(value.N ?? 0)) };
  }
  return item;
}
