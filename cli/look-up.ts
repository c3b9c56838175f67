import { ifNotFound } from '../shared/drafting/look-ups.js';

/** Resolves to nothing where the bank answers `not_found`. */
export function ifFound<T>(call: Promise<T>): Promise<T | undefined> {
  return call.catch(ifNotFound);
}

/** Reads a list, and asks for no page beyond the one that has the last item wanted. */
export async function take<T>(list: AsyncIterable<T>, most = Infinity): Promise<T[]> {
  const items: T[] = [];
  for await (const item of list) if (items.push(item) >= most) break;
  return items;
}
