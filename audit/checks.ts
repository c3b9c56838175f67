// One check for each kind of record. Each says only "if this is stored, then so is that", and the
// bank never takes such a thing back. So a bank in use cannot fail one that has been read again.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Key } from '../functions/store/item.js';
import { keys, ranges } from '../functions/store/layout.js';
import type { KeyringRecord } from '../functions/store/passkey-records.js';
import type { Get } from '../functions/store/reader.js';
import type {
  AccountRecord,
  BudgetRecord,
  CreditRecord,
  DecisionRecord,
  PolicyRecord,
  SpentRecord,
  SuspensionRecord,
  TransferRecord,
} from '../functions/store/records.js';
import { Failure } from '../shared/failure.js';
import { readCounter } from '../shared/payments/budgets.js';
import type { ChequeState } from '../shared/payments/cheque.js';
import type { LedgerEntry } from '../shared/payments/ledger.js';
import { Money } from '../shared/saproxy/money.js';
import { checkShape } from '../shared/saproxy/shape.js';
import { trustRoots } from '../shared/saproxy/signatures.js';
import type { Trust } from '../shared/saproxy/verify.js';
import { checkAssertion, checkFollowUp } from './check-assertion.js';
import { checkChain } from './check-chain.js';
import { checkCheckpoint } from './check-checkpoint.js';
import { checkCheque, entriesFor } from './check-cheque.js';
import { checkDecision } from './check-decision.js';
import { checkKeyring } from './check-keyring.js';
import { checkToken } from './check-token.js';
import { checkTotal, checkTransfer, checkTransferEntry } from './check-transfer.js';
import { createEvidence, demand, type Evidence, same } from './evidence.js';
import { type Item, idIn, kindOf, type RecordKind, type Records } from './records.js';
import type { Finding } from './report.js';
import { creditsOf } from './totals.js';

export interface Realm {
  name: string;
  trust: Trust;
}

const ITEMS_PER_BATCH = 200;
/** A read can see half a transaction, and the other half is moments behind. */
const PAUSES_MS = [0, 100, 400];

type Check = (evidence: Evidence, record: never, key: Key) => Promise<void>;

const CHECKS: Record<RecordKind, Check> = {
  // It takes a range of entries, and not single records: see `checkCheckpoint`.
  checkpoint: async () => {},
  realm: async (_evidence, _record, key) => demandPlace(key, keys.realm()),
  account: checkAccount,
  credit: checkCredit,
  entry: checkEntry,
  transfer(evidence, transfer: TransferRecord, key) {
    demandPlace(key, keys.transfer(transfer.id));
    return checkTransfer(evidence, transfer);
  },
  async total(_evidence, total, key) {
    demandPlace(key, ...ranges.totals().map((pk) => ({ pk, sk: key.sk })));
    checkTotal(total);
  },
  migration: async (_evidence, _record, key) => demandPlace(key, keys.migration()),
  async suspension(evidence, record: SuspensionRecord, key) {
    demandPlace(key, keys.suspension(record.name), keys.suspension(record.name, record.version));
    await checkChain(evidence, record, keys.suspension);
    // Suspensions and reinstatements take turns.
    const { suspended, version } = record;
    demand(suspended === (version % 2 === 1), `version ${version} is out of turn`);
  },
  keyring(evidence, record: KeyringRecord, key) {
    demandPlace(key, keys.keyring(record.name), keys.keyring(record.name, record.version));
    return checkKeyring(evidence, record);
  },
  assertion(evidence, record, key) {
    const id = idIn(key);
    demandPlace(key, keys.assertion(id), keys.followUp(id));
    return (key.sk === keys.followUp(id).sk ? checkFollowUp : checkAssertion)(evidence, record, id);
  },
  budget: checkBudget,
  mandate: checkPolicy,
  policy: checkPolicy,
  token(evidence, record, key) {
    demandPlace(key, keys.token(idIn(key)));
    return checkToken(evidence, record, idIn(key));
  },
  cheque(evidence, state: ChequeState, key) {
    demandPlace(key, keys.cheque(state.id));
    return checkCheque(evidence, state);
  },
  decision(evidence, decision: DecisionRecord, key) {
    demandPlace(key, keys.decision(decision.request));
    return checkDecision(evidence, decision);
  },
  async spent({ get }, { request }: SpentRecord) {
    demand((await get(keys.decision(request)))?.allowed, `${request} spent it, with no decision`);
  },
};

export async function readRealm(records: Records): Promise<Realm> {
  const record = await records.reader()(keys.realm());
  if (!record) throw new Failure('There is no bank here to audit: it has no realm.');
  return { name: record.realm, trust: { roots: trustRoots(record.roots), cache: new Map() } };
}

/** Checks every record, a batch at a time. `seen` is told of each batch as it was first read. */
export async function checkRecords(
  realm: Realm,
  records: Records,
  seen: (items: Item[]) => void,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  let batch: Item[] = [];
  const finishBatch = async (): Promise<void> => {
    let suspects = await failuresAmong(realm, records.reader(), batch);
    for (const pauseMs of PAUSES_MS) {
      if (suspects.length === 0 || !records.rereader) break;
      await sleep(pauseMs);
      const get = records.rereader();
      const again = suspects.map(async ({ key, record }) => ({
        key,
        record: (await get(key)) ?? record,
      }));
      suspects = await failuresAmong(realm, get, await Promise.all(again));
    }
    findings.push(...suspects.map(findingOf));
    for (const item of batch) {
      if (records.table && kindOf(item.key) === 'checkpoint')
        findings.push(...(await checkCheckpoint(records.table, item)));
    }
    seen(batch);
    batch = [];
  };
  for await (const item of records.items) {
    if (batch.push(item) === ITEMS_PER_BATCH) await finishBatch();
  }
  await finishBatch();
  return findings;
}

type Suspect = Item & { problem: string };

async function failuresAmong({ name, trust }: Realm, get: Get, items: Item[]): Promise<Suspect[]> {
  // An edited record can break a check in any way at all, so every error is a finding, but for these.
  const outages: unknown[] = [];
  const evidence = createEvidence(name, trust, (ref) =>
    get(ref).catch((error: unknown) => {
      outages.push(error);
      throw error;
    }),
  );
  const suspects = items.map(async ({ key, record }) => {
    try {
      await CHECKS[kindOf(key)](evidence, record as never, key);
      return [];
    } catch (error) {
      const { message } = error as Error;
      const broken = error instanceof TypeError || error instanceof SyntaxError;
      return [{ key, record, problem: broken ? `it is malformed (${message})` : message }];
    }
  });
  const failures = (await Promise.all(suspects)).flat();
  if (outages.length > 0) throw outages[0];
  return failures;
}

function findingOf({ key, record, problem }: Suspect): Finding {
  const kind = kindOf(key);
  if (kind === 'entry') {
    const { id, account } = record as LedgerEntry;
    return { kind, id: String(id), problem: `in the account ${account}: ${problem}` };
  }
  if (kind === 'mandate' || kind === 'policy')
    return { kind: 'policy', id: String((record as PolicyRecord).object), problem };
  if (kind === 'total') return { kind, id: key.sk, problem };
  return { kind: kind === 'credit' ? 'account' : kind, id: idIn(key), problem };
}

/** A copy under another key would be counted twice. */
function demandPlace(key: Key, ...places: Key[]): void {
  const fits = places.some(({ pk, sk }) => pk === key.pk && sk === key.sk);
  demand(fits, 'it is stored under the wrong key');
}

async function checkAccount({ get }: Evidence, account: AccountRecord, key: Key): Promise<void> {
  const { id, status, netMinor, heldMinor, creditsSeenMinor } = account;
  demandPlace(key, keys.account(id));
  demand(
    [netMinor, heldMinor, creditsSeenMinor].every((minor) => typeof minor === 'bigint'),
    'its balance is not a number',
  );
  if (netMinor >= 0n && creditsSeenMinor === 0n && status !== 'closed') return;
  const credits = await creditsOf(get, id);
  demand(netMinor + credits >= 0n, 'it is overdrawn');
  demand(creditsSeenMinor <= credits, 'it counts on credits that it never had');
  demand(status !== 'closed' || netMinor + credits + heldMinor === 0n, 'it is closed, with funds');
}

async function checkCredit(_evidence: Evidence, credit: CreditRecord, key: Key): Promise<void> {
  demandPlace(key, ...keys.credits(idIn(key)));
  demand(typeof (credit.creditedMinor ?? 0n) === 'bigint', 'its credits are not a number');
}

async function checkEntry(evidence: Evidence, entry: LedgerEntry, key: Key): Promise<void> {
  const { id, type, amount } = entry;
  demandPlace(key, keys.entry(entry));
  checkShape(Money, amount, 'the amount');
  if (type === 'cheque') {
    const state = await evidence.get(keys.cheque(id));
    demand(
      state?.redemption && entriesFor(state, state.redemption).some((due) => same(due, entry)),
      'no redeemed cheque stands behind this payment',
    );
    return;
  }
  await checkTransferEntry(evidence, entry);
}

async function checkBudget(evidence: Evidence, budget: BudgetRecord, key: Key): Promise<void> {
  demandPlace(key, keys.budget(idIn(key)));
  const { grant, kind } = readCounter(idIn(key));
  const limit = (await evidence.tree(grant, 'grant')).top.claims.rights[kind];
  demand(typeof budget.usedMinor === 'bigint', 'what it has used is not a number');
  demand(limit && budget.usedMinor <= BigInt(limit.minor), 'more was spent than the grant gives');
}

async function checkPolicy({ get }: Evidence, record: PolicyRecord, key: Key): Promise<void> {
  const { owner, object, version } = record;
  const [currentRef, versionRef] = [
    keys.policy(owner, object),
    keys.policy(owner, object, version),
  ];
  demandPlace(key, currentRef, versionRef);
  const [current, kept] = await Promise.all([get(currentRef), get(versionRef)]);
  demand(same(kept, record), `the current policy is not its version ${version}`);
  demand(current && current.version >= version, `the current policy is older than ${version}`);
}
