import { RENEW_WITHIN_SECONDS } from '../../../shared/payments/lifetimes.js';
import { due, keys, sortable } from '../../store/layout.js';
import { firstRows, rowsOf } from '../../store/query.js';
import { type Attempt, type Bank, begin, type Outcome } from '../core/bank.js';
import { idIn } from '../core/pages.js';
import { perform } from '../core/perform.js';
import { servicePrincipal } from '../core/signing.js';
import { certify } from './certificates.js';

export interface RenewalReport {
  renewed: number;
  failed: number;
  /** Until the root, or the first certificate that the service holds, expires. */
  leastRemainingSeconds: number;
}

/** Renews the certificates of hosted keys before they could cut a token short. */
export async function renewCertificates(
  bank: Bank,
  hasTime: () => boolean = () => true,
): Promise<RenewalReport> {
  const start = await begin(bank);
  const queue = { index: 'due', partitions: [due.certificates()] } as const;
  let [renewed, failed] = [0, 0];
  for await (const row of rowsOf(bank.db, { ...queue, high: sortable(start.now), batch: 100 })) {
    if (!hasTime()) break;
    try {
      renewed += Number((await perform(bank, (attempt) => renew(attempt, idIn(row)))).body);
    } catch (error) {
      failed++;
      bank.log.error('renewal failed', { principal: idIn(row), error });
    }
  }
  const [next] = await firstRows(bank.db, queue, 1);
  const [root, first] = await Promise.all([
    servicePrincipal(start, 'root'),
    next && start.get(keys.principal(idIn(next))),
  ]);
  return {
    renewed,
    failed,
    leastRemainingSeconds: Math.min(root.exp, first?.exp ?? root.exp) - start.now,
  };
}

async function renew(attempt: Attempt, name: string): Promise<Outcome<boolean>> {
  const [principal, root] = await Promise.all([
    attempt.get(keys.principal(name)),
    servicePrincipal(attempt, 'root'),
  ]);
  const isDue =
    principal?.keyName && !principal.revoked && principal.exp - RENEW_WITHIN_SECONDS <= attempt.now;
  // No certificate outlasts the root, so one that ends with it cannot be improved.
  if (!isDue || principal.exp >= root.exp) return { body: false };
  return { body: true, writes: (await certify(attempt, name, principal, principal)).writes };
}
