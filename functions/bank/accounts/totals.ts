// What has been paid in and taken out, in each currency.
import type { Total } from '../../../shared/api/accounts.js';
import type { Page } from '../../../shared/api/fields.js';
import { EXTERNAL_ACCOUNT, type LedgerEntry } from '../../../shared/payments/ledger.js';
import { money } from '../../../shared/saproxy/amounts.js';
import { keys, ranges } from '../../store/layout.js';
import { rowsOf } from '../../store/query.js';
import type { TotalRecord, TransferRecord } from '../../store/records.js';
import { create, type Write } from '../../store/writes.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { checkMigrated } from '../core/migrated.js';

/** The transfer that an entry in a customer's account is one side of, if it is one. */
export function transferOf(entry: LedgerEntry): TransferRecord | undefined {
  const { id, account, type, amount, atMs, reverses } = entry;
  if (account === EXTERNAL_ACCOUNT || (type !== 'deposit' && type !== 'withdrawal'))
    return undefined;
  return { id, account, type, amount, atMs, reverses };
}

/** A reversal lowers its original's total, in its original's shard, so no shard is ever negative. */
export function countTransfer(transfer: TransferRecord): Write[] {
  const { id, type, amount, reverses } = transfer;
  const total = (type === 'deposit') === !reverses ? 'depositedMinor' : 'withdrawnMinor';
  const minor = BigInt(amount.minor);
  return [
    // Its condition is what counts a transfer once, whoever comes to it first.
    create(keys.transfer(id), transfer),
    {
      update: keys.total(reverses ?? id, amount.currency),
      add: { [total]: reverses ? -minor : minor },
    },
  ];
}

export async function backfillTransfer({ get }: Attempt, entry: LedgerEntry): Promise<Write[]> {
  const transfer = transferOf(entry);
  return !transfer || (await get(keys.transfer(entry.id))) ? [] : countTransfer(transfer);
}

export async function getTotals(attempt: Attempt): Promise<Outcome<Page<Total>>> {
  await checkMigrated(attempt, 'the totals');
  const sums = new Map<string, { deposited: bigint; withdrawn: bigint }>();
  const range = { partitions: ranges.totals(), batch: 500 };
  for await (const { position: currency, record } of rowsOf<TotalRecord>(attempt.db, range)) {
    const { deposited = 0n, withdrawn = 0n } = sums.get(currency) ?? {};
    sums.set(currency, {
      deposited: deposited + (record.depositedMinor ?? 0n),
      withdrawn: withdrawn + (record.withdrawnMinor ?? 0n),
    });
  }
  const items = [...sums].map(([currency, { deposited, withdrawn }]) => ({
    currency,
    deposited: money(currency, deposited),
    withdrawn: money(currency, withdrawn),
    owed: money(currency, deposited - withdrawn),
  }));
  return { body: { items } };
}
