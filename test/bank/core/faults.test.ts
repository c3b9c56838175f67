import { describe, expect, it } from 'vitest';
import { commit } from '../../../functions/store/commit.js';
import { firstRows } from '../../../functions/store/query.js';
import { createReader } from '../../../functions/store/reader.js';
import { createFaults, HandlerDied } from '../../simulation/faults.js';
import { codeOf, gbp, openBank } from '../../support/bank.js';

async function faultyBank(options) {
  const faults = createFaults(options);
  const bank = await openBank({ wrap: faults.wrap, wrapVault: faults.wrapVault });
  return { faults, bank, db: bank.core.db };
}

const key = (name) => ({ pk: `test#${name}`, sk: '-' });
const increment = (name) => ({ update: key(name), add: { countMinor: 1n } });

describe('fault injection', () => {
  it('cancels transactions that overlap on an item, and no others', async () => {
    const { faults, db } = await faultyBank({});
    await Promise.all(['a', 'b', 'c'].map((name) => commit(db, [increment(name)])));
    expect(faults.counts.overlaps).toBe(0);
    await Promise.all(['a', 'a', 'a'].map((name) => commit(db, [increment(name)])));
    expect(faults.counts.overlaps).toBeGreaterThanOrEqual(2);
    expect(await createReader(db)(key('a'))).toEqual({ countMinor: 4n });
  });

  it('lets a batch read see half a transaction', async () => {
    const faults = createFaults({ only: ['halfTransaction'] });
    const names = [...'abcdefghijklmnop'];
    let midway;
    const { core } = await openBank({
      wrap: (engine) =>
        faults.wrap({
          ...engine,
          async commit(changes, token) {
            await engine.commit(changes, token);
            if (faults.rate > 0) midway = await readAll();
          },
        }),
    });
    const readAll = async () =>
      (await Promise.all(names.map(key).map(createReader(core.db)))).filter(Boolean).length;
    faults.rate = 1;
    await commit(core.db, names.map(increment));
    expect(midway).toBeGreaterThan(0);
    expect(midway).toBeLessThan(names.length);
    expect(await readAll()).toBe(names.length);
  });

  it('shows an index as it was a moment ago', async () => {
    const { faults, db } = await faultyBank({ only: ['staleIndex'] });
    const listed = async () =>
      (await firstRows(db, { index: 'list1', partitions: ['test'] }, 9)).map((row) => row.position);
    await commit(db, [{ put: key('old'), item: { list1: 'test', order: 'old' } }]);
    faults.counts.calls += 1000;
    await commit(db, [
      { remove: key('old') },
      { put: key('new'), item: { list1: 'test', order: 'new' } },
    ]);
    expect(await listed()).toEqual(['new']);
    faults.rate = 1;
    expect(await listed()).toEqual(['old']);
  });

  it.each(['kmsThrottled', 'kmsOutage', 'keyNotYetUsable'])(
    'sends %s through the real KMS vault',
    async (fault) => {
      const { faults, bank } = await faultyBank({ only: [fault] });
      faults.rate = 1;
      expect(await codeOf(bank.operator.enrol({ name: 'alice' }))).toBe('unavailable');
      faults.rate = 0;
      expect(await codeOf(bank.operator.enrol({ name: 'alice' }))).toBe('ok');
    },
  );

  it('lets a dead handler make no further call', async () => {
    const { faults, bank } = await faultyBank({ only: ['death'] });
    const alice = await bank.person('alice');
    faults.rate = 1;
    const deposits = async () => {
      for (;;) await bank.operator.deposit({ id: alice.account, amount: gbp(1) });
    };
    await expect(faults.invoke(deposits)).rejects.toThrow(HandlerDied);
    const { calls } = faults.counts;
    await faults.settled();
    expect(faults.counts).toMatchObject({ calls, death: 1 });
  });
});
