// The list of all the bank's accounts.
import { sha256 } from '../../../shared/saproxy/token.js';
import { keys, lists, positionOf } from '../../store/layout.js';
import type { AccountRecord } from '../../store/records.js';
import { create, type Write } from '../../store/writes.js';
import type { Attempt } from '../core/bank.js';

export function accountPosition({ id, openedAtMs }: AccountRecord): string {
  return positionOf(openedAtMs, sha256(id));
}

/** An item apart from the account's own, so that the migration needs no leave to write a balance. */
export function listAccount(account: AccountRecord): Write {
  const order = accountPosition(account);
  return create(keys.listing(account.id), {}, { list1: lists.allAccounts(), order });
}

export async function backfillListing({ get }: Attempt, account: AccountRecord): Promise<Write[]> {
  return (await get(keys.listing(account.id))) ? [] : [listAccount(account)];
}
