import type { Page, Paging } from '../../../shared/api/fields.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { type Range, type Row, rowsOf } from '../../store/query.js';
import type { Attempt } from './bank.js';

const POSITION = /^[0-9]{15}\.[0-9a-f]{24}$/;

/** The most rows that are passed over to fill one page. */
const MAX_ROWS_SKIPPED = 300;
const ROWS_AT_A_TIME = 25;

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

interface List extends Pick<Range, 'index' | 'partitions'> {
  /** For a list that runs by text and not by time: how its positions start, and their whole form. */
  alphabetical?: { prefix: string; position: RegExp };
}

/** One page of a list, newest first unless it is alphabetical. If `view` leaves out very many rows, the page is short. */
export async function readPage<T, R = undefined>(
  { db }: Attempt,
  { alphabetical, ...range }: List,
  { limit, cursor }: Paging,
  view: (row: Row<R>) => Promise<T | undefined>,
): Promise<Page<T>> {
  const last = cursor === undefined ? undefined : fromCursor(cursor, alphabetical?.position);
  const bounds = alphabetical
    ? { low: last ?? (alphabetical.prefix || undefined), high: `${alphabetical.prefix}~` }
    : { high: last, descending: true };
  const source = rowsOf<R>(db, { ...range, ...bounds, batch: limit + 2 });
  const rowAfter = async (position?: string): Promise<Row<R> | undefined> => {
    const { value } = await source.next();
    // One item can be in two of the partitions, as when it waits for a person and for their role.
    return value && value.position === position ? rowAfter(position) : value;
  };
  const items: T[] = [];
  let next = await rowAfter(last);
  for (let seen = 0; next; ) {
    const rows: Row<R>[] = [];
    while (next && rows.length < (seen === 0 ? limit : ROWS_AT_A_TIME)) {
      rows.push(next);
      next = await rowAfter(next.position);
    }
    const views = await Promise.all(rows.map(view));
    for (const [index, { position }] of rows.entries()) {
      const item = views[index];
      if (item !== undefined) items.push(item);
      if (items.length === limit || ++seen - items.length >= MAX_ROWS_SKIPPED) {
        const more = next !== undefined || index < rows.length - 1;
        return { items, nextCursor: more ? toCursor(position) : undefined };
      }
    }
  }
  return { items };
}

/** For lists whose items can be large, so that a page always fits one Lambda answer. */
export function atMost(limit: number, paging: Paging): Paging {
  return { ...paging, limit: Math.min(limit, paging.limit) };
}

/** The id in a row's key, such as `cheque#<id>`. */
export function idIn({ key }: Row<unknown>): string {
  return key.pk.slice(key.pk.indexOf('#') + 1);
}
