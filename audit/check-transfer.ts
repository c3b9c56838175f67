// Deposits and withdrawals are unsigned, so each is held to its two entries, its item and its reversal.
import { transferOf } from '../functions/bank/accounts/totals.js';
import { keys } from '../functions/store/layout.js';
import type { TotalRecord, TransferRecord } from '../functions/store/records.js';
import { EXTERNAL_ACCOUNT, type LedgerEntry } from '../shared/payments/ledger.js';
import { demand, type Evidence, same } from './evidence.js';

export async function checkTransferEntry({ get }: Evidence, entry: LedgerEntry): Promise<void> {
  const { id, account, type, direction, amount, reverses } = entry;
  const inward = type === 'deposit' ? 'credit' : 'debit';
  const isOutside = account === EXTERNAL_ACCOUNT;
  demand((direction === inward) !== isOutside, `a ${type} cannot be a ${direction} here`);
  // The outer side does not name its account, so it is matched by the total of its currency.
  if (isOutside) return;
  const [other, holder, transfer, migration] = await Promise.all([
    get(keys.entry({ ...entry, account: EXTERNAL_ACCOUNT })),
    get(keys.account(account)),
    get(keys.transfer(id)),
    get(keys.migration()),
  ]);
  demand(holder?.currency === amount.currency, `there is no such ${amount.currency} account`);
  demand(
    other?.type === type && same([other.amount, other.reverses], [amount, reverses]),
    `the other side of this ${type} is missing, or differs`,
  );
  // One that an earlier release made has no key, and is not counted until the migration meets it.
  const mayWait = !entry.idempotencyKey && !reverses && !migration?.level;
  demand(transfer || mayWait, `the totals do not count this ${type}`);
}

export async function checkTransfer({ get }: Evidence, transfer: TransferRecord): Promise<void> {
  const { reversedBy, ...terms } = transfer;
  const { id, account, type, amount, reverses } = terms;
  const [entry, original, reversal] = await Promise.all([
    get(keys.entry({ ...terms, direction: 'credit' })),
    reverses === undefined ? undefined : get(keys.transfer(reverses)),
    reversedBy === undefined ? undefined : get(keys.transfer(reversedBy)),
  ]);
  demand(entry && same(transferOf(entry), terms), 'its entry is missing, or differs');
  demand(!reversedBy || reversal?.reverses === id, `${reversedBy} is not a reversal of it`);
  if (reverses === undefined) return;
  demand(original?.reversedBy === id, `it reverses ${reverses}, which is not marked so`);
  demand(
    !original.reverses &&
      original.type !== type &&
      same([original.account, original.amount], [account, amount]),
    `it is not the opposite of ${reverses}`,
  );
}

export function checkTotal({ depositedMinor = 0n, withdrawnMinor = 0n }: TotalRecord): void {
  demand(
    [depositedMinor, withdrawnMinor].every((minor) => typeof minor === 'bigint'),
    'it is not a number',
  );
}
