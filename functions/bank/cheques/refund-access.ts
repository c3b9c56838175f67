import type { Cheque } from '../../../shared/api/cheques.js';
import type { ChequeState } from '../../../shared/payments/cheque.js';
import { refundTerms, refuseRefund } from '../../../shared/payments/refund.js';
import { mayReadAccount } from '../authority/readers.js';
import type { Viewer } from '../authority/viewers.js';
import type { Attempt } from '../core/bank.js';
import { findCheque } from './cheque-access.js';

type Terms = NonNullable<Cheque['refundable']>;

/** The terms name the payee's account, so the payer's side is not shown them. */
export async function refundableBy(
  attempt: Attempt,
  viewer: Viewer,
  state: ChequeState,
): Promise<Terms | undefined> {
  const terms = refundTerms(state);
  return terms && (await mayReadAccount(attempt, viewer, terms.account)) ? terms : undefined;
}

/** A cheque that the viewer may ask to refund. Whether it can sign for the money is judged later. */
export async function findRefundable(
  attempt: Attempt,
  viewer: Viewer,
  id: string,
  field: string,
): Promise<{ state: ChequeState; terms: Terms }> {
  const state = await findCheque(attempt, viewer, id, field);
  const terms = await refundableBy(attempt, viewer, state);
  return terms
    ? { state, terms }
    : refuseRefund(id, { refund: !!state.refund, redeemed: !!state.redemption });
}
