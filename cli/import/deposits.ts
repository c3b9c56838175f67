// Matches a bank file's transfers to accounts, and deposits each once.

import type { Operator } from '../../client/operator.js';
import type { Account, OperatorEntry } from '../../shared/api/accounts.js';
import { atOnce } from '../../shared/at-once.js';
import { formatMoney, money } from '../../shared/saproxy/amounts.js';
import { LIMITS } from '../../shared/saproxy/limits.js';
import type { Money } from '../../shared/saproxy/money.js';
import { Refusal } from '../../shared/saproxy/refusal.js';
import { ifFound, take } from '../look-up.js';
import {
  accountIdsIn,
  type BankField,
  type BankFileOptions,
  numberKey,
  readTransfers,
  type Transfer,
} from './bank-file.js';
import { count, eachWithProgress, markRefused, type Plan, withCount } from './plan.js';
import type { Sheet } from './sheet.js';

type Matched = Transfer & { number: string; amount: Money; account: string };

/** A bank may date a transfer some days after the operator saw it and entered it by hand. */
const EARLY_ENTRY_MS = 31 * 24 * 3600 * 1000;

export async function planDeposits(
  operator: Operator,
  sheet: Sheet<BankField>,
  options: BankFileOptions,
): Promise<Plan<Transfer>> {
  const items = readTransfers(sheet, options);
  if (sheet.mistakes.length === 0)
    await check(
      operator,
      sheet,
      items.filter(({ status }) => status === 'to_do'),
    );
  return {
    items,
    cells: {
      number: ({ number }) => number,
      date: ({ date }) => date,
      amount: ({ amount }) => amount && formatMoney(amount),
      account: ({ account }) => account,
      reference: ({ reference }) => reference,
    },
    sum,
    async apply(toDo) {
      // One account's deposits go in the file's order, and do not contend with each other.
      const queues = [...byAccount(toDo).values()];
      await withCount('Depositing', toDo.length, (step) =>
        atOnce(queues, async (queue) => {
          for (const transfer of queue) await deposit(operator, transfer).then(step);
        }),
      );
    },
  };
}

async function check(
  operator: Operator,
  sheet: Sheet<BankField>,
  transfers: Transfer[],
): Promise<void> {
  const ids = [...new Set(transfers.flatMap(({ reference }) => accountIdsIn(reference)))];
  const found = await eachWithProgress('Matching references', ids, (id) =>
    ifFound(operator.getAnyAccount({ id })),
  );
  const accounts = new Map(found.flatMap((account) => (account ? [[account.id, account]] : [])));
  for (const transfer of transfers) {
    const named = accountIdsIn(transfer.reference).filter((id) => accounts.has(id));
    if (named.length === 1) transfer.account = named[0];
    else
      leave(transfer, named.length === 0 ? 'matches no account' : `matches ${named.join(' and ')}`);
  }

  await eachWithProgress(
    'Looking for earlier deposits',
    [...byAccount(transfers)],
    async ([id, own]) => {
      const earlier = await transfersInto(operator, id, own);
      const { status, currency } = accounts.get(id) as Account;
      for (const transfer of own) {
        const entry = earlier.get(numberKey(transfer.number));
        const made = entry && `${entry.type} of ${formatMoney(entry.amount)}`;
        if (entry && made !== `deposit of ${formatMoney(transfer.amount)}`)
          sheet.wrong(transfer.row, 'number', `is already the key of a ${made} on ${id}`);
        else if (entry) {
          const reason = entry.reversedBy && 'since reversed';
          Object.assign(transfer, { status: 'done_before', entry: entry.id, reason });
        } else if (status === 'closed') leave(transfer, 'the account is closed');
        else if (currency !== transfer.amount.currency)
          leave(transfer, `the account is in ${currency}`);
      }
    },
  );
}

function leave(transfer: Transfer, reason: string): void {
  Object.assign(transfer, { status: 'left', reason });
}

function byAccount(transfers: Transfer[]): Map<string, Matched[]> {
  const groups = new Map<string, Matched[]>();
  for (const transfer of transfers) {
    if (!transfer.account) continue;
    const group = groups.get(transfer.account) ?? [];
    group.push(transfer as Matched);
    groups.set(transfer.account, group);
  }
  return groups;
}

/** An account's entries by their keys. The file's dates spare reading its whole history. */
async function transfersInto(
  operator: Operator,
  id: string,
  own: Transfer[],
): Promise<Map<string, OperatorEntry>> {
  const [first] = own.map(({ date }) => date ?? '').sort();
  const from = first
    ? new Date(Math.min(Date.parse(first), Date.now()) - EARLY_ENTRY_MS).toISOString()
    : undefined;
  const entries = await take(operator.listAnyEntries({ id, from, limit: 100 }));
  return new Map(
    entries.flatMap((entry) =>
      entry.idempotencyKey ? [[numberKey(entry.idempotencyKey), entry]] : [],
    ),
  );
}

async function deposit(operator: Operator, transfer: Matched): Promise<void> {
  const { account: id, amount, number } = transfer;
  const reference = [...transfer.reference].slice(0, LIMITS.detailCharacters).join('');
  try {
    const entry = await operator.deposit({ id, amount, reference }, { idempotencyKey: number });
    Object.assign(transfer, { status: entry.replayed ? 'done_before' : 'done', entry: entry.id });
  } catch (error) {
    if (error instanceof Refusal && error.code === 'idempotency_conflict')
      error.message =
        'its number is the key of an earlier entry, with another account or other details';
    markRefused(transfer, error);
  }
}

function sum(transfers: Transfer[]): string {
  const totals = new Map<string, bigint>();
  for (const { amount } of transfers) {
    if (amount)
      totals.set(amount.currency, (totals.get(amount.currency) ?? 0n) + BigInt(amount.minor));
  }
  const amounts = [...totals].map(([currency, minor]) => formatMoney(money(currency, minor)));
  return (
    count(transfers.length, 'deposit') + (amounts.length > 0 ? `, of ${amounts.join(' and ')}` : '')
  );
}
