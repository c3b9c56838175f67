// DynamoDB is the judge: the embedded engine must answer as it does.
import { randomUUID } from 'node:crypto';
import { expect, it } from 'vitest';
import { nameOf } from '../../functions/store/item.js';
import { memoryEngine } from '../../local/embedded/engine.js';
import { seeded } from '../simulation/random.js';
import { itemsIn, newEngine } from '../support/table.js';

const CALLS = 500;
const PARTITIONS = ['a#1', 'a#2', 'b#é', 'b#😀'];
const SORTS = ['-', '0', '1', 'Z', 'link#a', 'é', '\uffee', '😀'];
const AMOUNTS = [0n, 1n, -1n, 2n, 999_999_999_999_999_999n];
const TEXTS = ['open', 'closed', '', 'a "quoted" \\ \u0000 😀'];

const byKey = (items) => items.toSorted((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1));

function randomCalls(seed) {
  const { pick, chance, between } = seeded(seed);
  const maybe = (value) => (chance(1 / 2) ? value : undefined);
  const some = (most, make) => Array.from({ length: between(1, most) }, make);
  const key = () => ({ pk: pick(PARTITIONS), sk: pick(SORTS) });
  const check = () =>
    pick([
      { attribute: pick(['pk', 'status']), is: 'absent' },
      { attribute: 'status', is: pick(['=', '<>']), value: pick(TEXTS), orAbsent: maybe(true) },
      { attribute: 'version', is: '=', value: between(1, 2), orAbsent: maybe(true) },
      {
        attribute: 'netMinor',
        is: pick(['=', '>=', '<=']),
        value: pick(AMOUNTS),
        orAbsent: maybe(true),
      },
    ]);
  const change = () => {
    const target = key();
    const members = { format: 1, status: maybe(pick(TEXTS)), version: maybe(between(1, 2)) };
    // DynamoDB promises no order among the items at one place in an index.
    const place = nameOf(target);
    const placement = {
      list1: maybe(pick(['x', 'y'])),
      list2: maybe('x'),
      order: maybe(`${pick(SORTS)} ${place}`),
      ...maybe({ due: 'x', dueAt: `${pick(SORTS)} ${place}` }),
    };
    const nested = { list: [1, pick(TEXTS), { flag: true, gone: undefined }], none: null };
    const put = {
      put: { ...target, ...members, ...placement, nested, netMinor: maybe(pick(AMOUNTS)) },
    };
    const update = { set: members, add: maybe({ netMinor: pick(AMOUNTS) }) ?? {} };
    const when = chance(1 / 3) ? some(2, check) : undefined;
    return { key: target, when, ...pick([put, put, update, update, { remove: true }]) };
  };
  const range = () => {
    const index = pick([undefined, 'list1', 'list2', 'due']);
    const [low, high] = [pick([' ', '0', 'Z']), pick(['Z', 'é', '😀😀'])];
    const partition = index ? 'x' : pick(PARTITIONS);
    return { index, partition, low, high, descending: chance(1 / 2), limit: between(1, 4) };
  };
  return Array.from({ length: CALLS }, () => {
    const [changes, token, keys, query] = [some(3, change), randomUUID(), some(3, key), range()];
    // With two writes to one item and a failed condition too, DynamoDB Local names the condition.
    if (new Set(changes.map(({ key }) => nameOf(key))).size < changes.length)
      for (const each of changes) each.when = undefined;
    const prefixes = [pick(['a#', 'b#', 'b#é', 'c'])];
    return pick([
      ['commit', (engine) => engine.commit(changes, token)],
      [
        'commit twice',
        async (engine) => [
          await engine.commit(changes, token),
          await engine.commit(changes, token),
        ],
      ],
      ['write', (engine) => engine.write(changes[0])],
      ['read', async (engine) => byKey((await engine.read(keys)).items)],
      ['readSettled', (engine) => engine.readSettled(keys[0])],
      ['range', (engine) => everyPage((after) => engine.range({ ...query, after }))],
      [
        'scan',
        async (engine) =>
          byKey(await everyPage((after) => engine.scan({ prefixes, limit: 9, after }))),
      ],
    ]);
  });
}

async function everyPage(read, after) {
  const { items, next } = await read(after);
  return next ? [...items, ...(await everyPage(read, next))] : items;
}

const outcomeOf = (answer) =>
  answer.then(
    (value) => ({ kind: 'answered', value }),
    (error) => ({ kind: error.kind ?? 'refused' }),
  );

it.each([1, 2])('both engines give the same answers to the calls of seed %i', async (seed) => {
  const [judge, { engine }] = [await newEngine(), await memoryEngine()];
  const seen = new Set();
  for (const [index, [name, call]] of randomCalls(seed).entries()) {
    const expected = await outcomeOf(call(judge));
    expect(await outcomeOf(call(engine)), `call ${index}, ${name}`).toStrictEqual(expected);
    seen.add(expected.kind);
  }
  expect(byKey(await itemsIn(engine))).toStrictEqual(byKey(await itemsIn(judge)));
  expect([...seen].sort()).toEqual(['answered', 'refused', 'stale']);
});

const put = (pk, members) => ({
  key: { pk, sk: '-' },
  put: { pk, sk: '-', format: 1, ...members },
});
const puts = (count, members) => Array.from({ length: count }, (_, at) => put(`a#${at}`, members));

it.each([
  ['100 writes', puts(100), 'answered'],
  ['101 writes', puts(101), 'refused'],
  ['no write', [], 'refused'],
  ['two writes to one item', [put('a#1'), put('a#1')], 'refused'],
  ['an item of 399 KB', [put('a#1', { text: 'x'.repeat(399 * 1024) })], 'answered'],
  ['an item of 401 KB', [put('a#0'), put('a#1', { text: 'é'.repeat(401 * 512) })], 'refused'],
  ['a key of 2,049 bytes', [put('a'.repeat(2049))], 'refused'],
  ['an empty place in an index', [put('a#1', { list1: '', order: 'a' })], 'refused'],
])('both engines treat %s alike', async (_, changes, kind) => {
  for (const engine of [await newEngine(), (await memoryEngine()).engine]) {
    expect((await outcomeOf(engine.commit(changes, randomUUID()))).kind).toBe(kind);
    expect(await itemsIn(engine)).toHaveLength(kind === 'answered' ? changes.length : 0);
  }
});
