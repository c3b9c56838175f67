// The cheques drawn on one account, and those among them that hold its funds.
import type { AccountChequesQuery, ChequeSummary } from '../../../shared/api/cheques.js';
import type { Page } from '../../../shared/api/fields.js';
import type { ChequeState } from '../../../shared/payments/cheque.js';
import { listedOn, queuedOn, queueOf, queuePlaceOf } from '../../store/cheque-places.js';
import type { Key, Placement } from '../../store/item.js';
import { due, keys, lists } from '../../store/layout.js';
import type { AccountRecord } from '../../store/records.js';
import { create, type Write } from '../../store/writes.js';
import type { Attempt } from '../core/bank.js';
import { checkMigrated } from '../core/migrated.js';
import { idIn, KEYS_AT_A_TIME, type List, readPage } from '../core/pages.js';
import { viewListed } from './cheque-views.js';

/** An account has no list of its own: its cheques are sifted from its holder's, or from the sweeper's. */
export async function chequesOn(
  attempt: Attempt,
  { id, holder, heldMinor }: AccountRecord,
  { held, limit, cursor }: AccountChequesQuery,
): Promise<Page<ChequeSummary>> {
  if (held && heldMinor === 0n) return { items: [] };
  if (held) await checkMigrated(attempt, 'the list of holds');
  const list: List = held
    ? {
        index: 'due',
        partitions: [...new Set([queueOf(id), queueOf(id, true)]), due.earlierHolds(id)],
        sieve: queuedOn(id),
        batch: KEYS_AT_A_TIME,
      }
    : { index: 'list1', partitions: [lists.given('cheque', holder)], sieve: listedOn(id) };
  return readPage(attempt, list, { limit, cursor }, async (row) => {
    const state = await attempt.get(keys.cheque(idIn(row)));
    // One that has expired holds its funds until it is swept.
    const fits = state?.account === id && (!held || state.status === 'guaranteed');
    return fits ? viewListed(attempt, state) : undefined;
  });
}

/** The migration may write no cheque, so an older hold is listed by an item that stands in for it. */
export async function backfillHold(
  { get }: Attempt,
  state: ChequeState,
  found: Key & Placement,
): Promise<Write[]> {
  const { dueAt } = queuePlaceOf(state);
  const ref = keys.listing(state.id);
  if (state.status !== 'guaranteed' || found.dueAt === dueAt || (await get(ref))) return [];
  return [create(ref, {}, { due: due.earlierHolds(state.account), dueAt })];
}
