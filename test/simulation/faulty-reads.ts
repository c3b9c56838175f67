// Reads that lag, stop short, or catch a transaction half done.
import type { Engine, ItemPage, RangeQuery, ScanQuery } from '../../functions/store/engine.js';
import { type Item, type Key, nameOf } from '../../functions/store/item.js';
import { type IndexName, TABLE } from '../../functions/store/table.js';
import type { Change } from '../../functions/store/writes.js';
import type { Dice, Fault } from './dice.js';

interface FaultyReads {
  batch(keys: readonly Key[], fault?: Fault): ReturnType<Engine['read']>;
  range(query: RangeQuery, fault?: Fault): Promise<ItemPage>;
  scan(query: ScanQuery, fault?: Fault): Promise<ItemPage>;
  /** Until they are let through, reads see these items as they are now. */
  holdBack(keys: Key[]): Promise<void>;
  letThrough(names: string[]): void;
  noteWritten(changes: readonly Change[]): void;
}

/** A stale index lacks the changes made within this many calls. */
export const INDEX_LAG_CALLS = 300;

/** The key of an empty first page. It goes no further than this file. */
const BEFORE_THE_FIRST: Key = { pk: '', sk: '' };

export function faultyReads(engine: Engine, { random, counts }: Dice): FaultyReads {
  const heldBack = new Map<string, Item | undefined>();
  const placements = new Map<string, Item>();
  const moves: { call: number; name: string; before?: Item }[] = [];

  const visible = (items: Item[]): Item[] =>
    heldBack.size === 0
      ? items
      : items
          .map((item) => (heldBack.has(nameOf(item)) ? heldBack.get(nameOf(item)) : item))
          .filter((item) => item !== undefined);

  /** The page as the index had it a little while ago: without new rows, and with old ones. */
  function stale(query: RangeQuery, page: ItemPage): ItemPage {
    const recent = moves.filter(({ call }) => call > counts.calls - INDEX_LAG_CALLS);
    const then = new Map(recent.toReversed().map(({ name, before }) => [name, before]));
    const { partition, sort } = TABLE.indexes[query.index as IndexName];
    const position = (item: Item): string => item[sort] ?? '';
    const wasListed = (item?: Item): item is Item =>
      item?.[partition] === query.partition &&
      position(item) >= query.low &&
      position(item) <= query.high;
    const unmoved = (row: Item): boolean => !then.has(nameOf(row));
    if (query.after || page.next) {
      const kept = page.items.filter((row) => unmoved(row) || wasListed(then.get(nameOf(row))));
      return { ...page, items: kept };
    }
    const items = [...page.items.filter(unmoved), ...[...then.values()].filter(wasListed)].sort(
      (left, right) => (position(left) < position(right) ? -1 : 1),
    );
    return { items: query.descending ? items.reverse() : items };
  }

  async function page<Query extends RangeQuery | ScanQuery>(
    given: Query,
    fault: Fault | undefined,
    read: (query: Query) => Promise<ItemPage>,
  ): Promise<ItemPage> {
    if (fault === 'emptyPage') return { items: [], next: given.after ?? BEFORE_THE_FIRST };
    const query = { ...given };
    if (query.after === BEFORE_THE_FIRST) query.after = undefined;
    if (fault === 'shortPage') query.limit = random.between(1, Math.min(3, query.limit));
    const found = await read(query);
    if (!('index' in query && query.index)) return { ...found, items: visible(found.items) };
    return fault === 'staleIndex' ? stale(query, found) : found;
  }

  return {
    async batch(keys, fault) {
      // DynamoDB reads at least one key, or else throttles the call.
      const sure = fault && random.pick(keys);
      const left = fault ? keys.filter((key) => key !== sure && random.chance(1 / 2)) : [];
      const { items, unread } = await engine.read(keys.filter((key) => !left.includes(key)));
      return { items: visible(items).reverse(), unread: [...left, ...unread] };
    },
    range: (query, fault) => page(query, fault, (asked) => engine.range(asked)),
    scan: (query, fault) => page(query, fault, (asked) => engine.scan(asked)),
    async holdBack(keys) {
      for (let unread = keys; unread.length > 0; ) {
        const answer = await engine.read(unread);
        for (const key of unread) heldBack.set(nameOf(key), undefined);
        for (const item of answer.items) heldBack.set(nameOf(item), item);
        unread = answer.unread;
      }
    },
    letThrough(names) {
      for (const name of names) heldBack.delete(name);
    },
    noteWritten(changes) {
      for (const change of changes) {
        if ('set' in change) continue;
        const name = nameOf(change.key);
        const before = placements.get(name);
        const { pk, sk, list1, list2, order, due, dueAt }: Item =
          'put' in change ? change.put : { ...change.key };
        if (order || dueAt) placements.set(name, { pk, sk, list1, list2, order, due, dueAt });
        else if (!placements.delete(name)) continue;
        moves.push({ call: counts.calls, name, before });
      }
      while ((moves[0]?.call ?? counts.calls) <= counts.calls - INDEX_LAG_CALLS) moves.shift();
    },
  };
}
