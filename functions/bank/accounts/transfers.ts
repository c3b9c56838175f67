// Deposits and withdrawals: the only ways for money to enter and leave.
import type { Entry } from '../../../shared/api/accounts.js';
import { timestamp } from '../../../shared/api/fields.js';
import { EXTERNAL_ACCOUNT, entriesOf, type LedgerEntry } from '../../../shared/payments/ledger.js';
import { MAX_MINOR } from '../../../shared/saproxy/amounts.js';
import type { Money } from '../../../shared/saproxy/money.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import type { AccountRecord } from '../../store/records.js';
import type { Write } from '../../store/writes.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { notify } from '../events/notify.js';
import {
  availableOf,
  checkCurrency,
  checkNotClosed,
  creditDeposit,
  debit,
  findAccount,
  post,
} from './funds.js';

interface Transfer {
  id: string;
  amount: Money;
  reference?: string;
}

export async function deposit(
  attempt: Attempt,
  operator: string,
  transfer: Transfer,
): Promise<Outcome<Entry>> {
  const account = await findAccount(attempt, transfer.id);
  checkNotClosed(account);
  checkCurrency(account, transfer.amount.currency, 'amount.currency');
  const minor = BigInt(transfer.amount.minor);
  if ((await availableOf(attempt, account)) + account.heldMinor + minor > MAX_MINOR) {
    refuse('too_large', 'the balance would have more than 18 digits', { field: 'amount.minor' });
  }
  return record(attempt, operator, 'deposit', account, transfer, creditDeposit(account.id, minor));
}

export async function withdraw(
  attempt: Attempt,
  operator: string,
  transfer: Transfer,
): Promise<Outcome<Entry>> {
  const account = await findAccount(attempt, transfer.id);
  checkCurrency(account, transfer.amount.currency, 'amount.currency');
  return record(
    attempt,
    operator,
    'withdrawal',
    account,
    transfer,
    await debit(attempt, account, BigInt(transfer.amount.minor)),
  );
}

/** The route demands an idempotency key, whose record is what makes this happen once. */
function record(
  attempt: Attempt,
  caller: string,
  type: 'deposit' | 'withdrawal',
  account: AccountRecord,
  { amount, reference }: Transfer,
  funds: Write,
): Outcome<Entry> {
  const id = attempt.random(32).toString('hex');
  const [inside, outside] = [
    { account: account.id, holder: account.holder },
    { account: EXTERNAL_ACCOUNT },
  ];
  const sides = type === 'deposit' ? { from: outside, to: inside } : { from: inside, to: outside };
  const posting = { id, type, amount, reference, caller, atMs: attempt.nowMs, ...sides };
  const event = type === 'deposit' ? 'account.deposited' : 'account.withdrawn';
  return {
    body: viewEntry(entriesOf(posting)[type === 'deposit' ? 1 : 0]),
    writes: [
      funds,
      ...post(posting),
      ...notify(
        attempt,
        [account.holder],
        event,
        { kind: 'entry', id, version: 1 },
        { account: account.id, amount, reference },
      ),
    ],
  };
}

export function viewEntry({
  id,
  account,
  type,
  direction,
  amount,
  counterparty,
  reference,
  atMs,
}: LedgerEntry): Entry {
  return { id, account, type, direction, amount, counterparty, reference, at: timestamp(atMs) };
}
