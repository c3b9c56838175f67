// An account's entries: those of a period, and the balance that they add up to.
import type { EntriesQuery, Entry } from '../../../shared/api/accounts.js';
import type { Page } from '../../../shared/api/fields.js';
import { type LedgerEntry, signedMinor } from '../../../shared/payments/ledger.js';
import { DAY_SECONDS } from '../../../shared/payments/lifetimes.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { putAlone } from '../../store/commit.js';
import { keys, ranges, sortable } from '../../store/layout.js';
import { firstRows, type Row, rowsOf } from '../../store/query.js';
import type { CheckpointRecord } from '../../store/records.js';
import type { Attempt } from '../core/bank.js';
import { readPage } from '../core/pages.js';

/** No operation commits this long after the time on its entries. */
export const SETTLED_AFTER_MS: number = 5 * 60_000;
const ENTRIES_PER_CHECKPOINT = 1000;
const MAX_ENTRIES_SUMMED = 100_000;

export async function pageOfEntries<T extends Entry>(
  attempt: Attempt,
  { id, from, to, balances, ...paging }: EntriesQuery & { id: string },
  view: (entry: LedgerEntry) => T | Promise<T>,
): Promise<Page<T>> {
  const { fromMs, toMs } = periodOf({ from, to });
  const [low, high] = [fromMs, toMs].map((ms) => (ms === undefined ? undefined : sortable(ms)));
  const { items: rows, nextCursor } = await readPage<Row<LedgerEntry>, LedgerEntry>(
    attempt,
    { partitions: ranges.entries(id), low, high },
    paging,
    async (row) => row,
  );
  const items = await Promise.all(rows.map(async ({ record }): Promise<T> => view(record)));
  const oldest = rows.at(-1);
  if (balances && oldest) {
    let minor = await balanceBefore(attempt, id, oldest.position);
    for (const item of items.toReversed()) {
      minor += signedMinor(item);
      item.balance = { currency: item.amount.currency, minor: String(minor) };
    }
  }
  return { items, nextCursor };
}

/** The first instant of a period and the first after it. `defaultToMs` stands in for no `to`. */
export function periodOf(
  { from, to }: Pick<EntriesQuery, 'from' | 'to'>,
  defaultToMs?: number,
): { fromMs?: number; toMs?: number } {
  const wholeDayMs = to?.includes('T') ? 0 : DAY_SECONDS * 1000;
  const toMs = to ? instant(to, 'to') + wholeDayMs : defaultToMs;
  const fromMs = from ? instant(from, 'from') : undefined;
  if (fromMs !== undefined && toMs !== undefined && (wholeDayMs ? fromMs >= toMs : fromMs > toMs))
    refuse('malformed', 'from is after to', { field: 'from' });
  return { fromMs, toMs };
}

function instant(text: string, field: string): number {
  const ms = Date.parse(text);
  return ms >= 0 && ms < Date.UTC(9999, 0)
    ? ms
    : refuse('malformed', `${field} must be from 1970 to 9998`, { field });
}

/**
 * Sums the entries before a position. A running balance on each entry would be a hot item, so the
 * sum starts from a checkpoint, and leaves new ones behind it where the past has settled.
 */
export async function balanceBefore(
  { db, nowMs }: Attempt,
  account: string,
  position: string,
  mostSummed: number = MAX_ENTRIES_SUMMED,
): Promise<bigint> {
  const [checkpoint] = await firstRows<CheckpointRecord>(
    db,
    { partitions: [keys.checkpoint(account, '').pk], high: position, descending: true },
    1,
  );
  let balanceMinor = checkpoint?.record.balanceMinor ?? 0n;
  let summed = 0;
  for await (const row of rowsOf<LedgerEntry>(db, {
    partitions: ranges.entries(account),
    low: checkpoint?.position,
    high: position,
    batch: 1000,
  })) {
    if (row.position === position) break;
    if (++summed % ENTRIES_PER_CHECKPOINT === 0 && row.record.atMs < nowMs - SETTLED_AFTER_MS) {
      await putAlone(db, { put: keys.checkpoint(account, row.position), item: { balanceMinor } });
      if (summed >= mostSummed)
        refuse('unavailable', 'the opening balance is still being summed; ask again to go on');
    }
    balanceMinor += signedMinor(row.record);
  }
  return balanceMinor;
}
