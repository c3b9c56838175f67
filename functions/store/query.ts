import { type Connection, persist } from './connection.js';
import type { ItemPage } from './engine.js';
import { fromItem, type Item, type Key } from './item.js';
import { type IndexName, TABLE } from './table.js';

export interface Range {
  /** Left out, the table itself, read consistently. */
  index?: IndexName;
  /** One list may be spread over several partitions. */
  partitions: readonly string[];
  /** Bounds on the sort key, both included. */
  low?: string;
  high?: string;
  descending?: boolean;
  /** How many rows to fetch from each partition at a time. */
  batch: number;
  /** How many to fetch at a time after the first, if that differs. */
  laterBatch?: number;
}

export interface Row<T> {
  key: Key;
  position: string;
  /** An index holds keys only, so its rows have no record. */
  record: T;
}

/** The rows of a range in order, merged across its partitions and fetched as they are needed. */
export async function* rowsOf<T = undefined>(
  connection: Connection,
  range: Range,
): AsyncGenerator<Row<T>> {
  const sources = range.partitions.map((partition) =>
    partitionRows<T>(connection, range, partition),
  );
  const heads = await Promise.all(sources.map(async (source) => (await source.next()).value));
  for (;;) {
    let first: number | undefined;
    let best: Row<T> | undefined;
    for (const [index, head] of heads.entries()) {
      if (head && (!best || head.position > best.position === Boolean(range.descending))) {
        [first, best] = [index, head];
      }
    }
    if (!best || first === undefined) return;
    yield best;
    heads[first] = (await sources[first]?.next())?.value;
  }
}

export async function firstRows<T = undefined>(
  connection: Connection,
  range: Omit<Range, 'batch'>,
  count: number,
): Promise<Row<T>[]> {
  const rows: Row<T>[] = [];
  for await (const row of rowsOf<T>(connection, { ...range, batch: count })) {
    if (rows.push(row) === count) break;
  }
  return rows;
}

async function* partitionRows<T>(
  connection: Connection,
  range: Range,
  partition: string,
): AsyncGenerator<Row<T>, undefined> {
  const { index, low = ' ', high = '~~', descending, batch, laterBatch = batch } = range;
  if (low > high) return;
  const { sort } = index ? TABLE.indexes[index] : TABLE.key;
  const query = { index, partition, low, high, descending };
  for await (const item of itemsOf(connection, (after) =>
    connection.engine.range({ ...query, limit: after ? laterBatch : batch, after }),
  )) {
    yield {
      key: { pk: item.pk, sk: item.sk },
      position: item[sort] as string,
      record: (index ? undefined : fromItem<T>(item).record) as T,
    };
  }
}

/** Goes through every page of a range or a scan. */
export async function* itemsOf(
  connection: Connection,
  readPage: (after?: Key) => Promise<ItemPage>,
): AsyncGenerator<Item> {
  let after: Key | undefined;
  do {
    const page = await persist(connection, () => readPage(after));
    yield* page.items;
    after = page.next;
  } while (after);
}
