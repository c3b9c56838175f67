// Which records the audit reads, and reading them from a table.
import { ScanCommand } from '@aws-sdk/client-dynamodb';
import { type Connection, persist } from '../functions/store/connection.js';
import { type Attributes, fromAttributes, type Key } from '../functions/store/item.js';
import { createReader, type Get } from '../functions/store/reader.js';

/** Each is the first part of a key. None of these holds a secret, so an export has no others. */
export const RECORD_KINDS = [
  'realm',
  'account',
  'credit',
  'entry',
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
  const wanted = kinds.map((kind) => `begins_with(pk, :${kind})`).join(' OR ');
  const prefixes = Object.fromEntries(kinds.map((kind) => [`:${kind}`, { S: `${kind}#` }]));
  let start: Attributes | undefined;
  do {
    const input = {
      TableName: db.table,
      ConsistentRead: true,
      FilterExpression: `(${wanted}) AND NOT begins_with(sk, :link)`,
      ExpressionAttributeValues: { ...prefixes, ':link': { S: 'link#' } },
      Limit: ITEMS_PER_PAGE,
      ExclusiveStartKey: start,
    };
    const page = await persist(db, () => db.client.send(new ScanCommand(input)));
    for (const attributes of page.Items ?? []) yield fromAttributes(attributes);
    start = page.LastEvaluatedKey;
  } while (start);
}
