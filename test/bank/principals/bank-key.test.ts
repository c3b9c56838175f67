// At high volume a process remembers the bank's record, and must still stop signing when it changes.
import { describe, expect, it, vi } from 'vitest';
import { auditTable } from '../../../audit/audit.js';
import { REMEMBERED_MS } from '../../../functions/bank/core/bank-record.js';
import { queueOf } from '../../../functions/store/cheque-places.js';
import { keys } from '../../../functions/store/layout.js';
import { topOf } from '../../../shared/drafting/bundles.js';
import { idOf } from '../../../shared/saproxy/bundle.js';
import { all, codeOf, openBank } from '../../support/bank.js';

const marks = keys.bankVersions();

/** A bank that has just read its own record, and reads the given mark from then on. */
async function warmBank(mark = 0, options = {}) {
  const bank = await openBank(options);
  bank.core.highVolume = true;
  const alice = await bank.person('alice', { pounds: 100, key: 'ES256' });
  const shop = await bank.person('shop');
  const pay = () => alice.pay(alice.cheque(shop, 1));
  const certificate = idOf((await bank.operator.getPrincipal({ name: 'bank' })).certificate);
  bank.advance(3);
  const first = await pay();
  bank.core.db.random = () => mark / marks.length;
  const read = vi.spyOn(bank.core.db.engine, 'read');
  const keysRead = () => read.mock.calls.flatMap(([refs]) => refs.map(({ pk }) => pk));
  return { bank, alice, shop, pay, first, certificate, keysRead };
}

it("guarantees, redeems and gives a receipt without the bank's record or certificate", async () => {
  const { shop, pay, certificate, keysRead } = await warmBank();
  const { cheque } = await pay();
  await shop.redeem({ cheque });
  await shop.getReceipt({ id: cheque });
  expect(keysRead()).not.toContain(keys.principal('bank@bank.test').pk);
  expect(keysRead()).not.toContain(keys.token(certificate).pk);
});

it.each([...marks.keys()])('stops the very next guarantee that reads mark %i', async (mark) => {
  const { bank, shop, pay, first, certificate, keysRead } = await warmBank(mark);
  await shop.redeem({ bundle: first.bundle });
  await bank.operator.revokeCertificate({ target: certificate });
  expect(await codeOf(pay())).toBe('unavailable');
  expect(keysRead()).toContain(marks[mark].pk);
  expect(await codeOf(shop.getReceipt({ id: first.cheque }))).toBe('unavailable');

  const rotated = await bank.operator.recertify({ name: 'bank', rotate: true });
  expect(topOf((await pay()).bundle).iss).toBe(idOf(rotated.certificate));
});

describe('a revocation that leaves the marks alone, as version 0.1 does', () => {
  const unmarked = ({ key }) => !marks.some(({ pk }) => pk === key.pk);
  const wrap = (engine) => ({
    ...engine,
    commit: (changes, token) => engine.commit(changes.filter(unmarked), token),
  });

  it('stops the very next guarantee at ordinary volume', async () => {
    const { bank, pay, certificate } = await warmBank(0, { wrap });
    bank.core.highVolume = false;
    await pay();
    await bank.operator.revokeCertificate({ target: certificate });
    expect(await codeOf(pay())).toBe('unavailable');
  });

  it.each([
    ['two seconds later', REMEMBERED_MS / 1000],
    ['if the clock has gone back', -1],
  ])('stops guarantees at high volume %s', async (_when, seconds) => {
    const { bank, pay, certificate } = await warmBank(0, { wrap });
    await bank.operator.revokeCertificate({ target: certificate });
    bank.advance(seconds);
    expect(await codeOf(pay())).toBe('unavailable');
  });
});

it('has the audit find a guarantee from a process that went on remembering a revoked key', async () => {
  const { bank, pay, certificate } = await warmBank();
  const record = await bank.engine.readSettled(keys.principal('bank@bank.test'));
  const findings = async () => (await auditTable(bank.core.db)).findings;
  await bank.operator.revokeCertificate({ target: certificate });
  expect(await findings()).toEqual([]);
  bank.advance(120);
  bank.core.readBankRecord = async () => record;
  const { cheque } = await pay();
  expect(await findings()).toMatchObject([
    { id: cheque, problem: expect.stringMatching(/revoked/) },
  ]);
});

it("lists and sweeps holds in either half of the sweeper's queues", async () => {
  const bank = await openBank();
  const shop = await bank.person('shop');
  let alice;
  do alice = await bank.person('alice', { pounds: 100 });
  while (queueOf(alice.account) === queueOf(alice.account, true));
  const queues = [];
  for (const highVolume of [undefined, true]) {
    bank.core.highVolume = highVolume;
    const { cheque } = await alice.pay(alice.cheque(shop, 1, { expiresAt: bank.time(60) }));
    queues.push(Number((await bank.engine.readSettled(keys.cheque(cheque))).due.split('#')[1]));
  }
  expect(queues[0]).toBeLessThan(16);
  expect(queues[1]).toBe(queues[0] + 16);
  expect(await all(alice.listAccountCheques({ id: alice.account, held: true }))).toHaveLength(2);
  bank.advance(300);
  expect(await bank.sweep()).toMatchObject({ expired: 2 });
});
