import { end, isOpen, sweepAt } from '../../../shared/payments/cheque.js';
import { due, keys, sortable } from '../../store/layout.js';
import { rowsOf } from '../../store/query.js';
import type { Attempt, Bank, Outcome } from '../core/bank.js';
import { idIn } from '../core/pages.js';
import { perform } from '../core/perform.js';
import { changeCheque, releaseHold } from './cheque-record.js';

export interface SweepReport {
  expired: number;
  failed: number;
  /** How long the latest of them had been due, swept or not. */
  overdueSeconds: number;
}

/** Ends the cheques that have expired, and releases their holds. One that fails holds up no other. */
export async function sweep(bank: Bank, hasTime: () => boolean = () => true): Promise<SweepReport> {
  const now = Math.floor(bank.clock() / 1000);
  const report: SweepReport = { expired: 0, failed: 0, overdueSeconds: 0 };
  const fail = (error: unknown, cheque?: string): void => {
    report.failed++;
    bank.log.error('sweep failed', { cheque, error });
  };
  const sweepShard = async (shard: string): Promise<void> => {
    for await (const row of rowsOf(bank.db, {
      index: 'due',
      partitions: [shard],
      high: `${sortable(now)}~`,
      batch: 100,
    })) {
      report.overdueSeconds = Math.max(
        report.overdueSeconds,
        now - Number.parseInt(row.position, 10),
      );
      if (!hasTime()) return;
      await perform(bank, (attempt) => expire(attempt, idIn(row))).then(
        ({ body }) => {
          report.expired += Number(body);
        },
        (error) => fail(error, idIn(row)),
      );
    }
  };
  await Promise.all(due.cheques().map((shard) => sweepShard(shard).catch(fail)));
  return report;
}

async function expire(attempt: Attempt, id: string): Promise<Outcome<boolean>> {
  // The index may lag, so the record has the last word.
  const state = await attempt.get(keys.cheque(id));
  if (!state || !isOpen(state) || attempt.now < sweepAt(state)) return { body: false };
  const transition = end(state, 'expired', { atMs: attempt.nowMs });
  const { writes } = changeCheque(attempt, state, transition.cheque, 'cheque.expired');
  return { body: true, writes: [...writes, ...releaseHold(transition)] };
}
