import type { Cheque, ChequeSummary } from '../../../shared/api/cheques.js';
import type { Page, Paging } from '../../../shared/api/fields.js';
import type { RequestOf } from '../../../shared/api/route.js';
import type { readRoutes } from '../../../shared/api/routes/read.js';
import type { ChequeState } from '../../../shared/payments/cheque.js';
import { bundleOf, is } from '../../../shared/saproxy/tree.js';
import { keys, lists, received } from '../../store/layout.js';
import type { PrincipalRecord } from '../../store/records.js';
import { viewerOfQuery } from '../authority/viewers.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { loadTree } from '../core/evidence.js';
import { idIn, readPage } from '../core/pages.js';
import { findCheque } from './cheque-access.js';
import { collectedConsents, loadCase, missingIn, weigh } from './cheque-case.js';
import { summariseCheque } from './cheque-record.js';
import { refundableBy } from './refund-access.js';

export async function getCheque(
  attempt: Attempt,
  caller: PrincipalRecord,
  { id, ...named }: RequestOf<typeof readRoutes.getCheque>,
): Promise<Outcome<Cheque>> {
  const viewer = await viewerOfQuery(attempt, caller.name, named);
  const state = await findCheque(attempt, viewer, id, 'id');
  const [cheque, refundable] = await Promise.all([
    viewCheque(attempt, state),
    refundableBy(attempt, viewer, state),
  ]);
  return { body: { ...cheque, refundable } };
}

export async function viewCheque(attempt: Attempt, state: ChequeState): Promise<Cheque> {
  const summary = summariseCheque(state, attempt.now);
  const { top } = await loadTree(attempt, state.guarantee?.id ?? state.id);
  const bundle = bundleOf(top);
  if (summary.status !== 'issued' || !is(top, 'cheque')) return { ...summary, bundle };
  const found = await loadCase(attempt, top);
  const weighed = await weigh(attempt, found, await collectedConsents(attempt, found));
  const consents = weighed.consents.map(bundleOf);
  return { ...summary, bundle, consents, missing: missingIn(weighed) };
}

/** `written` also has the cheques that others drew on the caller's accounts. */
export async function listCheques(
  attempt: Attempt,
  { name }: PrincipalRecord,
  { direction, ...paging }: Paging & { direction: 'written' | 'received' },
): Promise<Outcome<Page<ChequeSummary>>> {
  const range =
    direction === 'written'
      ? ({ index: 'list1', partitions: [lists.given('cheque', name)] } as const)
      : ({ index: 'list2', partitions: received.all('cheque', name) } as const);
  const body = await readPage(attempt, range, paging, async (row) => {
    const state = await attempt.get(keys.cheque(idIn(row)));
    return state && summariseCheque(state, attempt.now);
  });
  return { body };
}
