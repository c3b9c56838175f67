// The seam between the store and a database. Each call is one try: retries lie above it.
import type { Item, Key } from './item.js';
import type { IndexName } from './table.js';
import type { Change } from './writes.js';

/** DynamoDB's limits, which every engine keeps. */
export const MAX_WRITES = 100;
export const MAX_KEYS_READ = 100;

export interface Engine {
  /** Reads consistently, but may see half a transaction, and may leave some keys unread. */
  read(keys: readonly Key[]): Promise<{ items: Item[]; unread: Key[] }>;
  /** Reads one item, and is `busy` while a transaction is writing it. */
  readSettled(key: Key): Promise<Item | undefined>;
  /** The table is read consistently. An index may lag, and gives only keys and its own attributes. */
  range(query: RangeQuery): Promise<ItemPage>;
  /** Every item whose partition key has one of the prefixes, in no order. */
  scan(query: ScanQuery): Promise<ItemPage>;
  /** Makes all the changes or none. Sent again with the same token, it makes them only once. */
  commit(changes: readonly Change[], token: string): Promise<void>;
  /** Makes one change outside any transaction. */
  write(change: Change): Promise<void>;
}

export interface RangeQuery {
  index?: IndexName;
  partition: string;
  /** Bounds on the sort key, both included. */
  low: string;
  high: string;
  descending?: boolean;
  limit: number;
  after?: Key;
}

export interface ScanQuery {
  prefixes: readonly string[];
  /** How many items to look at, whether or not they have a prefix. */
  limit: number;
  after?: Key;
}

/** A page can be short or empty and still not be the last. */
export interface ItemPage {
  items: Item[];
  /** The next page's `after`. In an index, it has that index's attributes too. */
  next?: Key;
}

/** A call that did not succeed, for a reason that the store knows how to meet. */
export class Setback extends Error {
  override readonly name = 'Setback';

  /**
   * - `stale`: a condition failed, so what was read has changed. Read and decide again.
   * - `busy`: nothing was written. Try again.
   * - `unknown`: it may have been written. Only the same request may be sent again.
   */
  constructor(
    readonly kind: 'stale' | 'busy' | 'unknown',
    options?: ErrorOptions,
  ) {
    super(`the database's answer was: ${kind}`, options);
  }
}
