import { backOff, type Connection, overloaded, persist } from './connection.js';
import { MAX_KEYS_READ } from './engine.js';
import { fromItem, type Item, type Key, nameOf, type Ref } from './item.js';

export type Get = <T>(ref: Ref<T>) => Promise<T | undefined>;

const MAX_FRUITLESS_BATCHES = 10;

/**
 * Returns a `get` that reads consistently and reads each item once. Gets made together, as in
 * `Promise.all`, go to the database as one round.
 */
export function createReader(connection: Connection): Get {
  const known = new Map<string, Promise<unknown>>();
  let round: { keys: Key[]; items: Promise<Map<string, unknown>> } | undefined;
  return <T>(ref: Ref<T>) => {
    const name = nameOf(ref);
    let item = known.get(name);
    if (!item) {
      if (!round) {
        const keys: Key[] = [];
        const items = new Promise((resolve) => process.nextTick(resolve)).then(() => {
          round = undefined;
          return readAll(connection, keys);
        });
        round = { keys, items };
      }
      round.keys.push(ref);
      item = round.items.then((items) => items.get(name));
      known.set(name, item);
    }
    return item as Promise<T | undefined>;
  };
}

async function readAll(connection: Connection, keys: Key[]): Promise<Map<string, unknown>> {
  const batches: Promise<Item[]>[] = [];
  for (let from = 0; from < keys.length; from += MAX_KEYS_READ) {
    batches.push(readBatch(connection, keys.slice(from, from + MAX_KEYS_READ)));
  }
  const items = (await Promise.all(batches)).flat();
  return new Map(items.map((item) => [nameOf(item), fromItem(item).record]));
}

async function readBatch(connection: Connection, keys: Key[]): Promise<Item[]> {
  const found: Item[] = [];
  let wanted = keys;
  for (let fruitless = 0; ; ) {
    const { items, unread } = await persist(connection, () => connection.engine.read(wanted));
    found.push(...items);
    if (unread.length === 0) return found;
    if (unread.length === wanted.length && ++fruitless >= MAX_FRUITLESS_BATCHES) throw overloaded();
    wanted = unread;
    await backOff(connection, fruitless);
  }
}

/** Unlike a batch, this cannot see half a transaction: it waits for one that is writing the item. */
export async function getSettled<T>(connection: Connection, ref: Ref<T>): Promise<T | undefined> {
  const item = await persist(connection, () => connection.engine.readSettled(ref));
  return item && fromItem<T>(item).record;
}
