// A provider can bring its customer's request along with the redemption, which saves the customer a call.
import type { Redemption } from '../../../shared/api/cheques.js';
import type { RequestOf } from '../../../shared/api/route.js';
import type { redeemRoutes } from '../../../shared/api/routes/redeem.js';
import { chequeOf } from '../../../shared/saproxy/forms.js';
import type { PrincipalRecord } from '../../store/records.js';
import type { Write } from '../../store/writes.js';
import { register } from '../authority/register.js';
import { type Attempt, isVerdict, type Outcome } from '../core/bank.js';
import { open } from '../core/evidence.js';
import { fitsOneTransaction } from '../core/perform.js';
import { redeem } from './redeem.js';

/**
 * Redeems, and registers the request in the same transaction, as if its signer had sent it. A
 * guarantee is a promise, so a request that cannot be registered is passed over.
 */
export async function redeemForRequest(
  attempt: Attempt,
  caller: PrincipalRecord,
  fields: RequestOf<typeof redeemRoutes.redeem>,
): Promise<Outcome<Redemption>> {
  const [outcome, registration] = await Promise.all([
    redeem(attempt, caller, fields),
    fields.request === undefined ? undefined : registrationOf(attempt, fields.request),
  ]);
  if ('refusal' in outcome || !outcome.writes?.length) return outcome;
  if (registration?.cheque !== outcome.body.cheque) return outcome;
  const writes = [...outcome.writes, ...registration.writes];
  return fitsOneTransaction(writes) ? { ...outcome, writes } : outcome;
}

/** The tree's own rules make the request one from the cheque's signer to its payee. */
async function registrationOf(
  attempt: Attempt,
  bundle: string,
): Promise<{ cheque?: string; writes: Write[] } | undefined> {
  try {
    const tree = open(attempt, bundle, 'request');
    const { payment, proofs, roles } = tree.top;
    // Any other token might be one that the redemption stores too.
    if (!payment || proofs.length > 0 || roles.length > 0) return undefined;
    const { writes = [] } = await register(attempt, tree);
    return { cheque: chequeOf(payment)?.id, writes };
  } catch (error) {
    if (isVerdict(error)) return undefined;
    throw error;
  }
}
