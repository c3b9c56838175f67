import type { Cheque, ChequeSummary } from '../../../shared/api/cheques.js';
import type { Page, Paging } from '../../../shared/api/fields.js';
import { bundleOf } from '../../../shared/saproxy/tree.js';
import { keys, lists, received } from '../../store/layout.js';
import type { PrincipalRecord } from '../../store/records.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { loadTree } from '../core/evidence.js';
import { idIn, readPage } from '../core/pages.js';
import { collectedConsents, findCheque, loadCase, weigh } from './cheque-case.js';
import { summariseCheque } from './cheque-record.js';

export async function getCheque(
  attempt: Attempt,
  caller: PrincipalRecord,
  { id }: { id: string },
): Promise<Outcome<Cheque>> {
  const state = await findCheque(attempt, caller.name, id, 'id');
  const summary = summariseCheque(state, attempt.now);
  if (summary.status !== 'issued') {
    return {
      body: {
        ...summary,
        bundle: bundleOf((await loadTree(attempt, state.guarantee?.id ?? id)).top),
      },
    };
  }
  const { top } = await loadTree<'cheque'>(attempt, id);
  const found = await loadCase(attempt, top);
  const { verdict, consents } = weigh(found, await collectedConsents(attempt, found));
  return {
    body: {
      ...summary,
      bundle: bundleOf(top),
      consents: consents.map(bundleOf),
      missing: verdict.allowed ? undefined : verdict.missing,
    },
  };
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
