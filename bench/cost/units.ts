// DynamoDB's rules for billing a call, applied to the real items that it reads and writes.
import type { AttributeValue } from '@aws-sdk/client-dynamodb';
import { type Attributes, toAttributes } from '../../functions/store/dynamodb/attributes.js';
import type { Engine } from '../../functions/store/engine.js';
import { type Item, nameOf } from '../../functions/store/item.js';
import { TABLE } from '../../functions/store/table.js';
import type { Change } from '../../functions/store/writes.js';
import { sum } from '../rounds.js';

export interface Units {
  read: number;
  write: number;
  indexWrite: number;
  /** How much the table and its indexes grew, leaving out what a time to live will remove. */
  keptBytes: number;
  /** Items put in an inbox. Each reaches the dispatcher through the stream. */
  events: number;
}

/** Told of the units that each partition of the table or of an index is asked for. */
export type OnUse = (use: 'read' | 'write', partition: string, units: number) => void;

const READ_UNIT_BYTES = 4096;
const WRITE_UNIT_BYTES = 1024;
/** What storage adds to each item and each index entry. */
const OVERHEAD_BYTES = 100;

export const noUnits = (): Units => ({ read: 0, write: 0, indexWrite: 0, keptBytes: 0, events: 0 });

function sizeOf(item: Attributes = {}): number {
  return sum(
    Object.entries(item).map(([name, value]) => Buffer.byteLength(name) + sizeOfValue(value)),
  );
}

function sizeOfValue({ S, N, M, L }: AttributeValue): number {
  if (S !== undefined) return Buffer.byteLength(S);
  if (N !== undefined) return Math.ceil(N.length / 2) + 1;
  if (M) return 3 + Object.keys(M).length + sizeOf(M);
  if (L) return 3 + L.length + sum(L.map(sizeOfValue));
  return 1;
}

/** A key that has no item, and a query that finds none, still cost one unit. */
function unitsFor(bytes: number, unitBytes: number): number {
  return Math.max(1, Math.ceil(bytes / unitBytes));
}

/** Adds each call's units to whatever `account` returns at the time. */
export function billed(engine: Engine, account: () => Units, onUse: OnUse = () => {}): Engine {
  const bytesOf = (item?: Item): number => sizeOf(item && toAttributes(item));
  const noRule = (): never => {
    throw new Error('there is no rule here for billing this call');
  };
  const read = (partition: string, units: number): void => {
    account().read += units;
    onUse('read', partition, units);
  };
  return {
    async read(keys) {
      const answer = await engine.read(keys);
      const found = new Map(answer.items.map((item) => [nameOf(item), item]));
      for (const key of keys)
        read(key.pk, unitsFor(bytesOf(found.get(nameOf(key))), READ_UNIT_BYTES));
      return answer;
    },
    async range(query) {
      const page = await engine.range(query);
      const units = unitsFor(sum(page.items.map(bytesOf)), READ_UNIT_BYTES);
      // An index is never read consistently, which halves the price.
      read(query.partition, query.index ? units / 2 : units);
      return page;
    },
    readSettled: noRule,
    scan: noRule,
    commit: (changes, token) =>
      write(account(), onUse, engine, changes, 2, () => engine.commit(changes, token)),
    write: (change) => write(account(), onUse, engine, [change], 1, () => engine.write(change)),
  };
}

async function write(
  units: Units,
  onUse: OnUse,
  engine: Engine,
  changes: readonly Change[],
  factor: number,
  send: () => Promise<void>,
): Promise<void> {
  const look = async ({ key }: Change): Promise<Attributes | undefined> => {
    const item = await engine.readSettled(key);
    return item && toAttributes(item);
  };
  const before = await Promise.all(changes.map(look));
  await send();
  for (const [index, after] of (await Promise.all(changes.map(look))).entries()) {
    const old = before[index];
    const written = factor * unitsFor(Math.max(sizeOf(old), sizeOf(after)), WRITE_UNIT_BYTES);
    units.write += written;
    onUse('write', changes[index]?.key.pk ?? '', written);
    // An index holds keys only: it pays for each entry that goes and each that comes.
    const [was, is] = [indexEntries(old), indexEntries(after)];
    for (const [entry, partition] of [...was, ...is]) {
      if (was.has(entry) && is.has(entry)) continue;
      units.indexWrite++;
      onUse('write', partition, 1);
    }
    units.keptBytes += keptBytes(after) - keptBytes(old);
    if (!old && after?.pk?.S?.startsWith('inbox#')) units.events++;
  }
}

/** The names and values that each index holds of an item, run together, and their partition. */
function indexEntries(item: Attributes = {}): Map<string, string> {
  const entries = Object.values(TABLE.indexes)
    .map((index) => [...Object.values(index), ...Object.values(TABLE.key)])
    .filter((names) => names.every((name) => item[name]))
    .map((names): [string, string] => [
      names.map((name) => name + item[name]?.S).join(''),
      item[names[0] as string]?.S ?? '',
    ]);
  return new Map(entries);
}

function keptBytes(item?: Attributes): number {
  if (!item || item[TABLE.timeToLive]) return 0;
  return sum(
    [sizeOf(item), ...Array.from(indexEntries(item).keys(), ({ length }) => length)].map(
      (bytes) => bytes + OVERHEAD_BYTES,
    ),
  );
}
