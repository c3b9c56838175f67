// Writing a cheque and holding its funds in one transaction. It takes only a signed cheque, since
// no function may sign with both a client's key and the bank's.

import type { GuaranteedCheque } from '../../../shared/api/cheques.js';
import { nameOf } from '../../store/item.js';
import type { PrincipalRecord } from '../../store/records.js';
import type { Put, Write } from '../../store/writes.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { openOwn } from '../core/signing.js';
import { loadCase } from './cheque-case.js';
import { unlessMoved } from './cheque-record.js';
import { holdFunds } from './guarantee.js';
import { warningsOfGuarantee } from './payee-warnings.js';
import { recordCheque } from './write.js';

/** It leaves the records and events that the two calls would, and after a refusal none. */
export async function writeGuaranteedCheque(
  attempt: Attempt,
  caller: PrincipalRecord,
  { bundle }: { bundle: string },
): Promise<Outcome<GuaranteedCheque>> {
  const tree = openOwn(attempt, caller, bundle, 'cheque');
  const [found, written, warnings] = await Promise.all([
    loadCase(attempt, tree.top),
    // A feed is in order of time, and `cheque.issued` must come first.
    recordCheque({ ...attempt, nowMs: attempt.nowMs - 1 }, tree),
    warningsOfGuarantee(attempt, tree.top),
    attempt.bankRecord(),
  ]);
  const { state } = found;
  if (state.version > 0 || 'refusal' in written) return written;
  const issued = { ...state, version: 1, createdAtMs: Date.parse(written.body.createdAt) };
  const held = await holdFunds(attempt, tree, { ...found, state: issued }, true).catch(
    unlessMoved(attempt, state),
  );
  if ('refusal' in held) return held;
  return {
    body: { ...written.body, guarantee: held.body.bundle, warnings },
    writes: together([...(written.writes ?? []), ...(held.writes ?? [])]),
  };
}

/** An item that both steps put is put once: as the second leaves it, on the condition of the first. */
function together(writes: readonly Write[]): Write[] {
  const puts = new Map<string, Put>();
  for (const write of writes.filter((each) => 'put' in each)) {
    const name = nameOf(write.put);
    puts.set(name, { ...write, when: (puts.get(name) ?? write).when });
  }
  return [...puts.values(), ...writes.filter((write) => !('put' in write))];
}
