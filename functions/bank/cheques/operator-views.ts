// Any account's cheques, as an operator sees them.
import type { AccountChequesQuery, Cheque, ChequeSummary } from '../../../shared/api/cheques.js';
import type { Page } from '../../../shared/api/fields.js';
import { keys } from '../../store/layout.js';
import { findAccount } from '../accounts/funds.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { noSuchToken } from '../core/evidence.js';
import { chequesOn } from './account-cheques.js';
import { timelineOf } from './cheque-views.js';
import { viewCheque } from './read-cheques.js';

export async function getAnyCheque(
  attempt: Attempt,
  _operator: string,
  { id }: { id: string },
): Promise<Outcome<Cheque>> {
  const state = (await attempt.get(keys.cheque(id))) ?? noSuchToken(id, 'id', ['cheque']);
  return {
    body: { ...(await viewCheque(attempt, state)), timeline: await timelineOf(attempt, state) },
  };
}

export async function listAnyAccountCheques(
  attempt: Attempt,
  _operator: string,
  { id, ...query }: AccountChequesQuery & { id: string },
): Promise<Outcome<Page<ChequeSummary>>> {
  return { body: await chequesOn(attempt, await findAccount(attempt, id), query) };
}
