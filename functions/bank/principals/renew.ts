// The scheduled job that renews hosted certificates, and warns the holders of the rest.
import { formatSeconds } from '../../../shared/saproxy/claims.js';
import { due, keys, sortable } from '../../store/layout.js';
import { firstRows, rowsOf } from '../../store/query.js';
import { type Attempt, type Bank, begin, type Outcome } from '../core/bank.js';
import { idIn } from '../core/pages.js';
import { perform } from '../core/perform.js';
import { servicePrincipal } from '../core/signing.js';
import { notify } from '../events/notify.js';
import { certify, isRenewalDue, nextWarningAt, savePrincipal } from './certificates.js';

export interface RenewalReport {
  renewed: number;
  warned: number;
  failed: number;
  /** Until the root, or the first certificate that the service holds, expires. */
  leastRemainingSeconds: number;
}

type Step = (attempt: Attempt, name: string) => Promise<Outcome<boolean>>;

const BATCH_SIZE = 20;
/** At most 100 signatures a second, which leaves nine tenths of KMS's quota to payments. */
const LEAST_BATCH_MS = 200;

/** Does what is due, oldest first, until time runs out. The next run goes on from there. */
export async function renewCertificates(
  bank: Bank,
  hasTime: () => boolean = () => true,
): Promise<RenewalReport> {
  const start = await begin(bank);
  let failed = 0;
  const workThrough = async (partition: string, step: Step): Promise<number> => {
    let done = 0;
    const attend = async (name: string): Promise<void> => {
      try {
        if ((await perform(bank, (attempt) => step(attempt, name))).body) done++;
      } catch (error) {
        failed++;
        bank.log.error('renewal failed', { principal: name, error });
      }
    };
    for await (const names of dueBatches(start, partition)) {
      if (!hasTime()) break;
      const pause = names.length === BATCH_SIZE && bank.db.sleep(LEAST_BATCH_MS);
      await Promise.all([pause, ...names.map(attend)]);
    }
    return done;
  };
  // Side by side, so that a backlog of either holds up none of the other.
  const [renewed, warned] = await Promise.all([
    workThrough(due.certificates(), renew),
    workThrough(due.expiryWarnings(), warn),
  ]);
  const [next] = await firstRows(bank.db, { index: 'due', partitions: [due.certificates()] }, 1);
  const [root, first] = await Promise.all([
    servicePrincipal(start, 'root'),
    next && start.get(keys.principal(idIn(next))),
  ]);
  return {
    renewed,
    warned,
    failed,
    leastRemainingSeconds: Math.min(root.exp, first?.exp ?? root.exp) - start.now,
  };
}

async function* dueBatches({ db, now }: Attempt, partition: string): AsyncGenerator<string[]> {
  const names: string[] = [];
  const range = { index: 'due', partitions: [partition], high: sortable(now), batch: 500 } as const;
  for await (const row of rowsOf(db, range)) {
    if (names.push(idIn(row)) === BATCH_SIZE) yield names.splice(0);
  }
  if (names.length > 0) yield names;
}

async function renew(attempt: Attempt, name: string): Promise<Outcome<boolean>> {
  // The index may lag, so the record has the last word.
  const [principal, root] = await Promise.all([
    attempt.get(keys.principal(name)),
    servicePrincipal(attempt, 'root'),
  ]);
  if (!principal?.keyName || principal.revoked || !isRenewalDue(principal, root, attempt.now))
    return { body: false };
  return { body: true, writes: (await certify(attempt, name, principal, principal)).writes };
}

/** One event stands for all the warnings that have fallen due since the last. */
async function warn(attempt: Attempt, name: string): Promise<Outcome<boolean>> {
  const { now } = attempt;
  const principal = await attempt.get(keys.principal(name));
  if (!principal || principal.keyName || principal.revoked) return { body: false };
  if (now < (nextWarningAt(principal) ?? Number.POSITIVE_INFINITY)) return { body: false };
  const version = principal.version + 1;
  const events = notify(
    attempt,
    [name],
    now < principal.exp ? 'principal.certificate_expiring' : 'principal.certificate_expired',
    { kind: 'principal', id: name, version },
    { expiresAt: formatSeconds(principal.exp) },
  );
  const saved = savePrincipal({ ...principal, version, expiryWarnedAt: now });
  return { body: true, writes: [...saved, ...events] };
}
