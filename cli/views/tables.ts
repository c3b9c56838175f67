// Each kind of thing as the rows of a table. Free text comes last, where its width does no harm.
import type { Account, Entry, PolicyVersion } from '../../shared/api/accounts.js';
import type { Waiting } from '../../shared/api/actions.js';
import type { ChequeSummary } from '../../shared/api/cheques.js';
import type { TokenSummary } from '../../shared/api/tokens.js';
import { columns } from '../../shared/columns.js';
import { formatMoney } from '../../shared/saproxy/amounts.js';
import { describeParty } from '../../shared/saproxy/words.js';
import { describeAction, describeMissing, describeRule, describeToken } from './sentences.js';

export type Table<T> = (items: readonly T[]) => string[];

const MONEY_COLUMNS: readonly string[] = ['amount', 'balance', 'held', 'available'];

function table<T>(cells: Record<string, (item: T) => string | undefined>): Table<T> {
  const headings = Object.keys(cells);
  const right = headings.flatMap((heading, at) => (MONEY_COLUMNS.includes(heading) ? [at] : []));
  return (items) =>
    columns(
      [headings, ...items.map((item) => Object.values(cells).map((cell) => cell(item) ?? ''))],
      right,
    );
}

export const accountTable: Table<Account> = table({
  account: ({ id }) => id,
  holder: ({ holder }) => holder,
  status: ({ status }) => status,
  balance: ({ balance }) => formatMoney(balance),
  held: ({ held }) => formatMoney(held),
  available: ({ available }) => formatMoney(available),
});

export const chequeTable: Table<ChequeSummary> = table({
  cheque: ({ id }) => id,
  status: ({ status }) => status,
  amount: ({ amount }) => formatMoney(amount),
  from: ({ from }) => from,
  to: ({ to }) => to,
  reference: ({ reference }) => reference,
});

export const entryTable: Table<Entry> = table({
  time: ({ at }) => at,
  type: ({ type }) => type,
  amount: ({ direction, amount }) => `${direction === 'debit' ? '-' : '+'}${formatMoney(amount)}`,
  counterparty: ({ counterparty }) => counterparty,
  reference: ({ reference }) => reference,
});

export const tokenTable: Table<TokenSummary> = table({
  id: ({ id }) => id,
  status: ({ status }) => status,
  from: ({ from }) => from,
  to: ({ to }) => describeParty(to),
  says: describeToken,
});

export const waitingTable: Table<Waiting> = table<Waiting>({
  kind: ({ kind }) => kind,
  id: ({ id }) => id,
  from: ({ from }) => from,
  to: ({ to }) => to,
  needs: ({ missing }) => describeMissing(missing),
  says: describeAction,
});

export const policyTable: Table<PolicyVersion> = table({
  object: ({ object }) => object,
  version: ({ version }) => String(version),
  rules: ({ policy }) => policy.rules.map(describeRule).join('; '),
});
