// Reads that lag, stop short, or catch a transaction half done.
import {
  BatchGetItemCommand,
  type BatchGetItemCommandInput,
  type BatchGetItemCommandOutput,
  GetItemCommand,
  type GetItemCommandOutput,
  QueryCommand,
  type QueryCommandInput,
  type QueryCommandOutput,
  ScanCommand,
  type TransactWriteItem,
} from '@aws-sdk/client-dynamodb';
import type { Attributes } from '../../functions/store/dynamodb/attributes.js';
import { type IndexName, TABLE } from '../../functions/store/table.js';
import type { Dice, Fault } from './dice.js';

export type Send = <T extends object = object>(command: object) => Promise<T>;

/** The item that one action of a transaction is about. */
export interface Target {
  TableName?: string;
  Key?: Attributes;
  Item?: Attributes;
}

type Page = Pick<QueryCommandOutput, 'Items' | 'LastEvaluatedKey'>;

export interface FaultyReads {
  batch(input: BatchGetItemCommandInput, fault?: Fault): Promise<object>;
  page(command: QueryCommand | ScanCommand, fault?: Fault): Promise<Page>;
  /** Until they are let through, reads see these items as they are now. */
  holdBack(targets: Target[]): Promise<unknown>;
  letThrough(names: string[]): void;
  noteWritten(actions: TransactWriteItem[]): void;
}

/** A stale index lacks the changes made within this many calls. */
export const INDEX_LAG_CALLS = 300;

/** The key of an empty first page. It goes no further than this file. */
const BEFORE_THE_FIRST: Attributes = { pk: { S: '' }, sk: { S: '' } };

const INDEXED = [TABLE.key, ...Object.values(TABLE.indexes)].flatMap(Object.values);

export function nameOf(item?: Attributes): string {
  return `${item?.pk?.S}\n${item?.sk?.S}`;
}

export function faultyReads(send: Send, { random, counts }: Dice): FaultyReads {
  const heldBack = new Map<string, Attributes | undefined>();
  const placements = new Map<string, Attributes>();
  const changes: { call: number; name: string; before?: Attributes }[] = [];

  const visible = (items: Attributes[] = []): Attributes[] =>
    items
      .map((item) => (heldBack.has(nameOf(item)) ? heldBack.get(nameOf(item)) : item))
      .filter((item) => item !== undefined);

  /** The page as the index had it a little while ago: without new rows, and with old ones. */
  function stale(input: QueryCommandInput, page: Page): Page {
    const recent = changes.filter(({ call }) => call > counts.calls - INDEX_LAG_CALLS);
    const then = new Map(recent.toReversed().map(({ name, before }) => [name, before]));
    const { partition, sort } = TABLE.indexes[input.IndexName as IndexName];
    const value = (name: string): string => input.ExpressionAttributeValues?.[name]?.S ?? '';
    const position = (item: Attributes): string => item[sort]?.S ?? '';
    const wasListed = (item?: Attributes): item is Attributes =>
      item?.[partition]?.S === value(':partition') &&
      position(item) >= value(':low') &&
      position(item) <= value(':high');
    const rows = page.Items ?? [];
    if (input.ExclusiveStartKey || page.LastEvaluatedKey) {
      const kept = rows.filter((row) => !then.has(nameOf(row)) || wasListed(then.get(nameOf(row))));
      return { ...page, Items: kept };
    }
    const Items = [
      ...rows.filter((row) => !then.has(nameOf(row))),
      ...[...then.values()].filter(wasListed),
    ].sort((left, right) => (position(left) < position(right) ? -1 : 1));
    return { Items: input.ScanIndexForward === false ? Items.reverse() : Items };
  }

  return {
    async batch({ RequestItems = {}, ...input }, fault) {
      const [table = '', request] = Object.entries(RequestItems)[0] ?? [];
      const keys = request?.Keys ?? [];
      // DynamoDB reads at least one key, or else throttles the call.
      const sure = fault && random.pick(keys);
      const left = fault ? keys.filter((key) => key !== sure && random.chance(1 / 2)) : [];
      const Keys = keys.filter((key) => !left.includes(key));
      const answer = await send<BatchGetItemCommandOutput>(
        new BatchGetItemCommand({ ...input, RequestItems: { [table]: { ...request, Keys } } }),
      );
      left.push(...(answer.UnprocessedKeys?.[table]?.Keys ?? []));
      return {
        ...answer,
        Responses: { [table]: visible(answer.Responses?.[table]).reverse() },
        UnprocessedKeys: left.length > 0 ? { [table]: { ...request, Keys: left } } : {},
      };
    },
    async page(command, fault) {
      const input = { ...command.input };
      if (fault === 'emptyPage')
        return { Items: [], LastEvaluatedKey: input.ExclusiveStartKey ?? BEFORE_THE_FIRST };
      if (input.ExclusiveStartKey === BEFORE_THE_FIRST) input.ExclusiveStartKey = undefined;
      if (fault === 'shortPage') input.Limit = random.between(1, Math.min(3, input.Limit ?? 3));
      const page = await send<Page>(
        command instanceof ScanCommand ? new ScanCommand(input) : new QueryCommand(input),
      );
      if (!input.IndexName) return { ...page, Items: visible(page.Items) };
      return fault === 'staleIndex' ? stale(input, page) : page;
    },
    holdBack: (targets) =>
      Promise.all(
        targets.map(async ({ TableName, Key, Item }) => {
          const { pk, sk } = Key ?? Item ?? {};
          const input = { TableName, Key: { pk, sk } as Attributes, ConsistentRead: true };
          const answer = await send<GetItemCommandOutput>(new GetItemCommand(input));
          heldBack.set(nameOf(input.Key), answer.Item);
        }),
      ),
    letThrough(names) {
      for (const name of names) heldBack.delete(name);
    },
    noteWritten(actions) {
      for (const { Put, Delete } of actions) {
        const item = Put?.Item ?? Delete?.Key;
        if (!item) continue;
        const name = nameOf(item);
        const before = placements.get(name);
        const placement = Object.entries(item).filter(([member]) => INDEXED.includes(member));
        if (placement.length > 2) placements.set(name, Object.fromEntries(placement));
        else if (!placements.delete(name)) continue;
        changes.push({ call: counts.calls, name, before });
      }
      while ((changes[0]?.call ?? counts.calls) <= counts.calls - INDEX_LAG_CALLS) changes.shift();
    },
  };
}
