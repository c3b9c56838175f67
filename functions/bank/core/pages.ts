import type { Page, Paging } from '../../../shared/api/fields.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { type Range, type Row, rowsOf } from '../../store/query.js';
import type { Attempt } from './bank.js';

const POSITION = /^[0-9]{15}\.[0-9a-f]{24}$/;

/** A cursor is only a position. Whose list it is comes from the caller, so forging one gains nothing. */
export function toCursor(position: string): string {
  return Buffer.from(position).toString('base64url');
}

export function fromCursor(cursor: string, pattern: RegExp = POSITION): string {
  const position = Buffer.from(cursor, 'base64url').toString('latin1');
  if (!pattern.test(position) || toCursor(position) !== cursor) {
    refuse('malformed', 'cursor is not one that this list gave', { field: 'cursor' });
  }
  return position;
}

/** One page of a list, newest first. `view` can leave a row out, so a page can be short. */
export async function readPage<T, R = undefined>(
  { db }: Attempt,
  range: Pick<Range, 'index' | 'partitions'>,
  { limit, cursor }: Paging,
  view: (row: Row<R>) => Promise<T | undefined>,
): Promise<Page<T>> {
  const high = cursor === undefined ? undefined : fromCursor(cursor);
  const rows: Row<R>[] = [];
  let more = false;
  for await (const row of rowsOf<R>(db, { ...range, high, descending: true, batch: limit + 2 })) {
    // One item can be in two of the partitions, as when it waits for a person and for their role.
    if (row.position === (rows.at(-1)?.position ?? high)) continue;
    more = rows.length === limit;
    if (more) break;
    rows.push(row);
  }
  const items = (await Promise.all(rows.map(view))).filter((item) => item !== undefined);
  return { items, nextCursor: more ? toCursor(rows.at(-1)?.position ?? '') : undefined };
}

/** For lists whose items can be large, so that a page always fits one Lambda answer. */
export function atMost(limit: number, paging: Paging): Paging {
  return { ...paging, limit: Math.min(limit, paging.limit) };
}

/** The id in a row's key, such as `cheque#<id>`. */
export function idIn({ key }: Row<unknown>): string {
  return key.pk.slice(key.pk.indexOf('#') + 1);
}
