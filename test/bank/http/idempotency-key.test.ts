import { beforeAll, beforeEach, expect, it } from 'vitest';
import { createMeter } from '../../../bench/meter.js';
import { commit } from '../../../functions/store/commit.js';
import { keys } from '../../../functions/store/layout.js';
import { createReader } from '../../../functions/store/reader.js';
import { gbp, openBank } from '../../support/bank.js';

const meter = createMeter();
let bank, alice;
beforeAll(async () => {
  bank = await openBank(meter);
});
beforeEach(async () => {
  alice = await bank.person('alice');
});

const deposit = (header, pounds = 1) =>
  bank.http('POST', `/v1/admin/accounts/${alice.account}/deposits`, {
    key: bank.operatorKey,
    body: { amount: gbp(pounds) },
    headers: { 'Idempotency-Key': header },
  });
const balance = async () => (await alice.funds()).balance;
const refOf = (header) => keys.replay('@operators', header);
const storedUnder = (header) => createReader(bank.core.db)(refOf(header));

/** The first release kept an answer under the header exactly as it was sent. */
async function depositAsReleased(header, pounds?) {
  const { body } = await deposit(`for ${header}`, pounds);
  await commit(bank.core.db, [{ put: refOf(header), item: await storedUnder(`for ${header}`) }]);
  return body;
}

it.each([
  ['wire-9', '"wire-9"'],
  ['"wire-10"', 'wire-10'],
  ['a"b\\c', '"a\\"b\\\\c"'],
  ['w-9', '"w-9";a=1'],
  ['"w-10"; a;b="x;\\"y";c=?0;d=:aGk=:', 'w-10'],
  ['"w-11";try=1', '"w-11";try=2'],
  ['k'.repeat(255), `"${'k'.repeat(255)}"`],
])('a key is the same bare or quoted (%#)', async (first, second) => {
  const { body } = await deposit(first);
  expect((await deposit(second)).body).toEqual(body);
  expect((await deposit(second, 2)).body.code).toBe('idempotency_conflict');
  expect(await balance()).toBe(1);
});

it('makes one deposit of both spellings sent at once', async () => {
  const answers = await Promise.all(
    ['race', '"race"', 'race', '"race"'].map((key) => deposit(key)),
  );
  expect(answers.map(({ status }) => status)).toEqual([201, 201, 201, 201]);
  expect(await balance()).toBe(1);
});

it('keeps apart keys that only look alike', async () => {
  for (const header of ['x', '"\\"x\\""', '"x', '"\\x"', '""']) await deposit(header);
  expect(await balance()).toBe(5);
  for (const header of ['x;a=1', '"x";', '"x";A=1', '"x"a', '"\\"x\\";a=1"']) await deposit(header);
  expect(await balance()).toBe(10);
});

it.each([
  ['old-1', '"old-1"'],
  ['"old-2"', 'old-2'],
  ['old-3', '"old-3";a=1'],
  ['"old-4";a=1', '"old-4";a=1'],
])('finds an answer that the first release kept under %s, in one read', async (stored, other) => {
  const body = await depositAsReleased(stored);
  for (const header of [stored, other]) {
    const usage = await meter.during(async () =>
      expect((await deposit(header)).body).toEqual(body),
    );
    expect(usage.calls).toEqual({ BatchGetItem: 1 });
  }
});

it('gives each its own answer where the first release took the spellings for two keys', async () => {
  const bodies = [await depositAsReleased('both'), await depositAsReleased('"both"')];
  expect([(await deposit('both')).body, (await deposit('"both"')).body]).toEqual(bodies);
});

it('keeps an answer where the first release would look for it, in case of a rollback', async () => {
  for (const header of ['"back"', '"back-2";a=1']) {
    await deposit(header);
    expect(await storedUnder(header)).toBeDefined();
  }
});
