import type { Account, Entry, PolicyVersion } from '../../../shared/api/accounts.js';
import type { Page, Paging } from '../../../shared/api/fields.js';
import type { RequestOf } from '../../../shared/api/route.js';
import type { readRoutes } from '../../../shared/api/routes/read.js';
import type { LedgerEntry } from '../../../shared/payments/ledger.js';
import { keys, lists, ranges } from '../../store/layout.js';
import type { AccountRecord, PrincipalRecord } from '../../store/records.js';
import { availableOf, findAccount, noSuchAccount } from '../accounts/funds.js';
import { viewAccount } from '../accounts/open-and-close.js';
import { statementOf } from '../accounts/statement.js';
import { viewEntry } from '../accounts/transfers.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { atMost, idIn, readPage } from '../core/pages.js';
import { accountPolicy, viewPolicy } from './policies.js';

/** An operator, who sees every account, or a principal, who sees those that it holds. */
type Viewer = PrincipalRecord | string;

export async function findVisibleAccount(
  attempt: Attempt,
  viewer: Viewer,
  id: string,
): Promise<AccountRecord> {
  const account = await findAccount(attempt, id);
  return typeof viewer === 'string' || viewer.name === account.holder
    ? account
    : noSuchAccount(id, 'id');
}

export async function getAccount(
  attempt: Attempt,
  viewer: Viewer,
  { id }: { id: string },
): Promise<Outcome<Account>> {
  const account = await findVisibleAccount(attempt, viewer, id);
  return { body: viewAccount(account, await availableOf(attempt, account)) };
}

export async function getAccountPolicy(
  attempt: Attempt,
  viewer: Viewer,
  { id }: { id: string },
): Promise<Outcome<PolicyVersion>> {
  await findVisibleAccount(attempt, viewer, id);
  return { body: viewPolicy(await accountPolicy(attempt, id)) };
}

export async function listAccounts(
  attempt: Attempt,
  { name }: PrincipalRecord,
  paging: Paging,
): Promise<Outcome<Page<Account>>> {
  const body = await readPage(
    attempt,
    { index: 'list1', partitions: [lists.accounts(name)] },
    atMost(25, paging),
    async (row) => {
      const account = await attempt.get(keys.account(idIn(row)));
      return account && viewAccount(account, await availableOf(attempt, account));
    },
  );
  return { body };
}

export async function listEntries(
  attempt: Attempt,
  caller: PrincipalRecord,
  { id, ...paging }: Paging & { id: string },
): Promise<Outcome<Page<Entry>>> {
  await findVisibleAccount(attempt, caller, id);
  return {
    body: await readPage<Entry, LedgerEntry>(
      attempt,
      { partitions: ranges.entries(id) },
      paging,
      async ({ record }) => viewEntry(record),
    ),
  };
}

export async function getStatement(
  attempt: Attempt,
  caller: PrincipalRecord,
  query: RequestOf<typeof readRoutes.getStatement>,
): Promise<Outcome<string>> {
  return statementOf(attempt, await findVisibleAccount(attempt, caller, query.id), query);
}
