import { expect, it } from 'vitest';
import { createMeter } from '../../../bench/meter.js';
import { idOf } from '../../../client/index.js';
import {
  backfillExpiryWarning,
  MAX_LIVE_CERTIFICATES,
} from '../../../functions/bank/principals/certificates.js';
import { renewCertificates } from '../../../functions/bank/principals/renew.js';
import { commit } from '../../../functions/store/commit.js';
import { keys } from '../../../functions/store/layout.js';
import { createReader } from '../../../functions/store/reader.js';
import { RENEW_EVERY_SECONDS } from '../../../shared/payments/lifetimes.js';
import { all, codeOf, openBank } from '../../support/bank.js';

const DAY = 86_400;
const read = (bank, ref) => createReader(bank.core.db)(ref);

async function fillWithCertificates(bank, { name }) {
  for (let count = 1; count < MAX_LIVE_CERTIFICATES; count++)
    await bank.operator.recertify({ name });
  expect(await codeOf(bank.operator.recertify({ name }))).toBe('too_large');
}

async function enrolMany(bank, count) {
  for (let index = 0; index < count; index++) await bank.operator.enrol({ name: `p${index}` });
}

const warningsOf = async (person) =>
  (await all(person.listEvents())).filter(({ type }) => type.startsWith('principal.certificate_'));

it('renews a key that is at its limit of certificates, and revokes them all in one transaction', async () => {
  const meter = createMeter();
  const bank = await openBank(meter);
  const alice = await bank.person('alice');
  await fillWithCertificates(bank, alice);
  for (let year = 0; year < 2; year++) {
    bank.advance(331 * DAY);
    expect(await renewCertificates(bank.core)).toMatchObject({ renewed: 3, failed: 0 });
    expect(await codeOf(bank.operator.recertify({ name: alice.name }))).toBe('too_large');
  }

  const target = idOf(alice.certificate);
  const { calls } = await meter.during(() => bank.operator.revokeCertificate({ target }));
  expect(calls.TransactWriteItems).toBe(1);
  const { certificates } = await read(bank, keys.principal(alice.name));
  expect(certificates).toHaveLength(MAX_LIVE_CERTIFICATES + 2);
  for (const { id } of certificates)
    expect((await read(bank, keys.token(id))).revoked).toBeDefined();
});

it('lets an operator renew a self-held key at that limit when its end is near', async () => {
  const bank = await openBank();
  const carol = await bank.person('carol', { key: 'ES256' });
  await fillWithCertificates(bank, carol);
  bank.advance(640 * DAY);
  expect(await codeOf(bank.operator.recertify({ name: carol.name }))).toBe('ok');
});

it("would renew 100,000 that fell due together in 50 hours, on a tenth of KMS's rate", async () => {
  const meter = createMeter();
  const bank = await openBank(meter);
  // With the bank and the joint action authority, 60.
  await enrolMany(bank, 58);
  bank.advance(331 * DAY);
  const pausesMs = [];
  const core = { ...bank.core, db: { ...bank.core.db, sleep: async (ms) => pausesMs.push(ms) } };
  let batches = 0;
  const { calls, signatures } = await meter.during(async () =>
    expect(await renewCertificates(core, () => ++batches > 0)).toMatchObject({ renewed: 60 }),
  );
  expect(signatures).toBe(60);
  expect(calls.TransactWriteItems).toBe(60);

  // The report makes one read of its own.
  const callsEach = Math.ceil(
    (calls.BatchGetItem - 1 + calls.TransactWriteItems + signatures) / 60,
  );
  expect(callsEach).toBe(3);
  // The runbook's assumptions: a slow 250 ms for each call, and 19 seconds of work in a run.
  const renewalsInRun = Math.floor(19 / (callsEach * 0.25)) * (60 / batches);
  expect(renewalsInRun).toBe(500);
  expect((Math.ceil(100_000 / renewalsInRun) * RENEW_EVERY_SECONDS) / 3600).toBe(50);
  expect(signatures / (pausesMs.reduce((sum, ms) => sum + ms) / 1000)).toBeLessThanOrEqual(100);
});

it('renews twenty side by side, goes past one that fails, and leaves the rest to the next run', async () => {
  let gate;
  const wrapVault = (vault) => ({
    ...vault,
    sign: async (...input) => {
      await gate?.();
      return vault.sign(...input);
    },
  });
  const bank = await openBank({ wrapVault });
  await enrolMany(bank, 28);
  bank.advance(331 * DAY);
  const waiting = [];
  gate = () =>
    new Promise((resolve, reject) => {
      if (waiting.push(resolve) < 20) return;
      reject(new Error('KMS is down'));
      for (const go of waiting) go();
    });
  let batches = 0;
  const first = await renewCertificates(bank.core, () => batches++ < 1);
  expect(first).toMatchObject({ renewed: 19, failed: 1 });
  gate = undefined;
  expect(await renewCertificates(bank.core)).toMatchObject({ renewed: 11, failed: 0 });
});

it('warns a self-held principal 90, 30, 7 and 1 days ahead and at the end, once each', async () => {
  const bank = await openBank();
  const [carol, alice] = [await bank.person('carol', { key: 'EdDSA' }), await bank.person('alice')];
  const expiresAt = (await carol.me()).certificateExpiresAt;
  bank.advance(630 * DAY + 60);
  for (let day = 0; day < 105; day++) {
    await Promise.all([renewCertificates(bank.core), renewCertificates(bank.core)]);
    bank.advance(DAY);
  }
  const daysLeft = (at) => Math.round((Date.parse(expiresAt) - Date.parse(at)) / 1000 / DAY) + 0;
  expect((await warningsOf(carol)).map(({ type, at, data }) => [type, daysLeft(at), data])).toEqual(
    [
      ...[90, 30, 7, 1].map((days) => ['principal.certificate_expiring', days, { expiresAt }]),
      ['principal.certificate_expired', 0, { expiresAt }],
    ],
  );
  expect(await warningsOf(alice)).toEqual([]);
});

it('starts its warnings afresh after a renewal, and has none for a revoked key', async () => {
  const bank = await openBank();
  const carol = await bank.person('carol', { key: 'ES256' });
  const dave = await bank.person('dave', { key: 'ES256' });
  await bank.operator.revokeCertificate({ target: idOf(dave.certificate) });
  const warnedAfter = async (days) => {
    bank.advance(days * DAY);
    return (await renewCertificates(bank.core)).warned;
  };
  expect(await warnedAfter(641)).toBe(1);
  await bank.operator.replaceApiKey({ name: carol.name });
  expect(await warnedAfter(1)).toBe(0);
  await bank.operator.recertify({ name: carol.name });
  expect([await warnedAfter(85), await warnedAfter(556)]).toEqual([0, 1]);
});

it('warns a principal that the first release stored, once it is backfilled', async () => {
  const bank = await openBank();
  const { db } = bank.core;
  const carol = await bank.person('carol', { key: 'ES256' });
  const ref = keys.principal(carol.name);
  const stored = await read(bank, ref);
  await commit(db, [{ put: ref, item: stored }]);
  bank.advance(725 * DAY);
  expect((await renewCertificates(bank.core)).warned).toBe(0);

  for (let run = 0; run < 2; run++)
    expect(await commit(db, backfillExpiryWarning(stored))).toBe(true);
  for (let run = 0; run < 2; run++) await renewCertificates(bank.core);
  expect(await warningsOf(carol)).toHaveLength(1);
  expect(await commit(db, backfillExpiryWarning(stored))).toBe(false);
  expect(backfillExpiryWarning(await read(bank, keys.principal('bank@bank.test')))).toEqual([]);
});

it('keeps a consent under a renewed certificate beside one that will lapse with the old', async () => {
  const bank = await openBank();
  const [acme, ben] = [await bank.person('acme'), await bank.person('ben', { key: 'ES256' })];
  const rules = [{ actions: ['pay'], require: { all: [acme.name, ben.name] } }];
  await bank.operator.setAccountPolicy({ id: acme.account, rules });
  bank.advance(725 * DAY);
  for (const { name } of [acme, ben]) await bank.operator.recertify({ name });
  const expiresAt = bank.time(20 * DAY);
  const { id, bundle, amount } = await acme.writeCheque(acme.cheque(ben, 5, { expiresAt }));
  const terms = { to: 'bank@bank.test', object: acme.object, rights: { actions: ['pay'], amount } };
  const underOld = await ben.sign({ kind: 'consent', ...terms, proofs: [bundle] }, { expiresAt });
  await ben.consent({ bundle: underOld });
  await ben.consent({ cheque: id });
  bank.advance(10 * DAY);
  expect(await acme.getCheque({ id })).not.toHaveProperty('missing');
});
