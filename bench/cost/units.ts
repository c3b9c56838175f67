// DynamoDB's rules for billing a call, applied to the real items that it reads and writes.
import {
  type AttributeValue,
  type BatchGetItemCommandInput,
  type BatchGetItemCommandOutput,
  GetItemCommand,
  type QueryCommandInput,
  type QueryCommandOutput,
  type TransactWriteItemsCommandInput,
} from '@aws-sdk/client-dynamodb';
import type { Connection } from '../../functions/store/connection.js';
import type { Attributes } from '../../functions/store/dynamodb/attributes.js';
import { TABLE } from '../../functions/store/table.js';
import { type Command, intercept, nameOf, type Send } from '../meter.js';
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

interface Target {
  TableName?: string;
  Key?: Attributes;
  Item?: Attributes;
}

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
export function billed(database: Connection['client'], account: () => Units): Connection['client'] {
  return intercept(database, async (command, send) => {
    const name = nameOf(command);
    if (name === 'PutItem' || name === 'DeleteItem')
      return write(account(), command, send, [command.input], 1);
    if (name === 'TransactWriteItems') {
      const { TransactItems = [] } = command.input as TransactWriteItemsCommandInput;
      return write(account(), command, send, TransactItems.flatMap(Object.values), 2);
    }
    const answer = await send(command);
    account().read += readUnits(name, command.input, answer);
    return answer;
  });
}

function readUnits(name: string, input: object, answer: object): number {
  if (name === 'Query') {
    const { Items = [] } = answer as QueryCommandOutput;
    const units = unitsFor(sum(Items.map(sizeOf)), READ_UNIT_BYTES);
    return (input as QueryCommandInput).ConsistentRead ? units : units / 2;
  }
  if (name !== 'BatchGetItem') throw new Error(`there is no rule here for billing ${name}`);
  const asked = Object.values((input as BatchGetItemCommandInput).RequestItems ?? {}).flatMap(
    ({ Keys = [] }) => Keys,
  );
  const found = Object.values((answer as BatchGetItemCommandOutput).Responses ?? {}).flat();
  return sum(asked.map((_, index) => unitsFor(sizeOf(found[index]), READ_UNIT_BYTES)));
}

async function write(
  units: Units,
  command: Command,
  send: Send,
  targets: Target[],
  factor: number,
): Promise<object> {
  const look = async ({ TableName, Key, Item }: Target): Promise<Attributes | undefined> => {
    const { pk, sk } = Key ?? Item ?? {};
    const get = new GetItemCommand({
      TableName,
      Key: { pk, sk } as Attributes,
      ConsistentRead: true,
    });
    return ((await send(get)) as { Item?: Attributes }).Item;
  };
  const before = await Promise.all(targets.map(look));
  const answer = await send(command);
  for (const [index, after] of (await Promise.all(targets.map(look))).entries()) {
    const old = before[index];
    units.write += factor * unitsFor(Math.max(sizeOf(old), sizeOf(after)), WRITE_UNIT_BYTES);
    // An index holds keys only: it pays for each entry that goes and each that comes.
    const [was, is] = [indexEntries(old), indexEntries(after)];
    units.indexWrite += [...was, ...is].filter(
      (entry) => !was.includes(entry) || !is.includes(entry),
    ).length;
    units.keptBytes += keptBytes(after) - keptBytes(old);
    if (!old && after?.pk?.S?.startsWith('inbox#')) units.events++;
  }
  return answer;
}

/** The names and values that each index holds of an item, run together. */
function indexEntries(item: Attributes = {}): string[] {
  return Object.values(TABLE.indexes)
    .map((index) => [...Object.values(index), ...Object.values(TABLE.key)])
    .filter((names) => names.every((name) => item[name]))
    .map((names) => names.map((name) => name + item[name]?.S).join(''));
}

function keptBytes(item?: Attributes): number {
  if (!item || item[TABLE.timeToLive]) return 0;
  return sum(
    [sizeOf(item), ...indexEntries(item).map(({ length }) => length)].map(
      (bytes) => bytes + OVERHEAD_BYTES,
    ),
  );
}
