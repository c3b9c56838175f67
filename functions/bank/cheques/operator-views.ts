// Any account's cheques, as an operator sees them.
import type { Cheque, ChequeSummary } from '../../../shared/api/cheques.js';
import type { Page, Paging } from '../../../shared/api/fields.js';
import { keys, lists } from '../../store/layout.js';
import { findAccount } from '../accounts/funds.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { noSuchToken } from '../core/evidence.js';
import { idIn, readPage } from '../core/pages.js';
import { summariseCheque } from './cheque-record.js';
import { viewCheque } from './read-cheques.js';

export async function getAnyCheque(
  attempt: Attempt,
  _operator: string,
  { id }: { id: string },
): Promise<Outcome<Cheque>> {
  const state = (await attempt.get(keys.cheque(id))) ?? noSuchToken(id, 'id', ['cheque']);
  return { body: await viewCheque(attempt, state) };
}

export async function listAnyAccountCheques(
  attempt: Attempt,
  _operator: string,
  { id, ...paging }: Paging & { id: string },
): Promise<Outcome<Page<ChequeSummary>>> {
  const { holder } = await findAccount(attempt, id);
  const range = { index: 'list1', partitions: [lists.given('cheque', holder)] } as const;
  const body = await readPage(attempt, range, paging, async (row) => {
    const state = await attempt.get(keys.cheque(idIn(row)));
    return state?.account === id ? summariseCheque(state, attempt.now) : undefined;
  });
  return { body };
}
