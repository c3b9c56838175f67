import { type ChequeState, partiesTo } from '../../../shared/payments/cheque.js';
import { keys } from '../../store/layout.js';
import { accountPolicy } from '../authority/policies.js';
import { delegatorsOf, isAmong, type Viewer } from '../authority/viewers.js';
import type { Attempt } from '../core/bank.js';
import { loadTree, noSuchToken } from '../core/evidence.js';
import { signersFor } from './cheque-case.js';

/** A stored cheque that the viewer may see. Any other is not found. */
export async function findCheque(
  attempt: Attempt,
  viewer: Viewer,
  id: string,
  field: string,
): Promise<ChequeState> {
  const state = await attempt.get(keys.cheque(id));
  if (state && (await maySeeCheque(attempt, viewer, state))) return state;
  return noSuchToken(id, field, ['cheque']);
}

/** Whether the viewer is party to a cheque or could be asked to sign it, itself or as a delegate. */
export async function maySeeCheque(
  attempt: Attempt,
  viewer: Viewer,
  state: ChequeState,
): Promise<boolean> {
  if (partiesTo(state).includes(viewer.name)) return true;
  const { policy } = await accountPolicy(attempt, state.account);
  if (await isAmong(attempt, viewer, signersFor(policy, state.amount))) return true;
  if (!viewer.grants?.length) return false;
  const { claims } = (await loadTree<'cheque'>(attempt, state.id)).top;
  const seen = delegatorsOf(viewer, claims).map((each) => maySeeCheque(attempt, each, state));
  return (await Promise.all(seen)).includes(true);
}
