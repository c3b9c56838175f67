// Which records the audit reads, and reading them from a table.

import type { Connection } from '../functions/store/connection.js';
import { fromItem, type Key } from '../functions/store/item.js';
import { itemsOf } from '../functions/store/query.js';
import { createReader, type Get } from '../functions/store/reader.js';

/** Each is the first part of a key. None of these holds a secret or an email, so an export has no others. */
export const RECORD_KINDS = [
  'realm',
  'account',
  'credit',
  'entry',
  'transfer',
  'total',
  'migration',
  'suspension',
  'keyring',
  'assertion',
  'checkpoint',
  'cheque',
  'token',
  'budget',
  'mandate',
  'policy',
  'decision',
  'spent',
] as const;

export type RecordKind = (typeof RECORD_KINDS)[number];

export interface Item {
  key: Key;
  record: unknown;
}

export interface Records {
  /** Each once, in no order. */
  items: AsyncIterable<Item> | Iterable<Item>;
  reader(): Get;
  /** Reads what is there now. Left out if the records cannot change. */
  rereader?(): Get;
  /** Where there is one, it can also be read by range. */
  table?: Connection;
}

const ITEMS_PER_PAGE = 1000;

export function kindOf({ pk }: Key): RecordKind {
  return pk.slice(0, pk.indexOf('#')) as RecordKind;
}

/** The id in a key such as `cheque#<id>` or `credit#<id>#<shard>`. */
export function idIn({ pk }: Key): string {
  return pk.split('#')[1] ?? '';
}

export function tableRecords(db: Connection): Records {
  const reader = (): Get => createReader(db);
  return { items: scan(db), reader, rereader: reader, table: db };
}

/** It sees all that committed before it began, and some of what commits while it runs. */
export async function* scan(
  db: Connection,
  kinds: readonly RecordKind[] = RECORD_KINDS,
): AsyncGenerator<Item> {
  const query = { prefixes: kinds.map((kind) => `${kind}#`), limit: ITEMS_PER_PAGE };
  for await (const item of itemsOf(db, (after) => db.engine.scan({ ...query, after }))) {
    if (!item.sk.startsWith('link#')) yield fromItem(item);
  }
}
