import type { Page } from '../../shared/api/fields.js';
import { hasCode } from './http.js';

export type ReadPage<T> = (cursor?: string) => Promise<Page<T>>;

const MAX_EMPTY_PAGES = 10;

/** The next page that has anything on it, unless that is very far off. */
export async function nextItems<T>(read: ReadPage<T>, cursor?: string): Promise<Page<T>> {
  let page = await read(cursor);
  for (let empty = 1; page.items.length === 0 && page.nextCursor; empty++) {
    if (empty === MAX_EMPTY_PAGES) break;
    page = await read(page.nextCursor);
  }
  return page;
}

export async function allItems<T>(read: ReadPage<T>): Promise<T[]> {
  let page = await read();
  const items = [...page.items];
  while (page.nextCursor) {
    page = await read(page.nextCursor);
    items.push(...page.items);
  }
  return items;
}

/** Some lists are not ready just after an upgrade, and must not keep the rest of a view back. */
export function unlessMigrating(error: unknown): Page<never> {
  if (hasCode(error, 'unavailable') && /migrat/.test(error.message)) return { items: [] };
  throw error;
}
