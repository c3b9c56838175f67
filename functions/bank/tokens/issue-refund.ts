// The three ways to ask for a refund: by its fields, by a signed bundle, or by the id of one that waits.
import type { Refund } from '../../../shared/api/refunds.js';
import type { RequestOf } from '../../../shared/api/route.js';
import type { redeemRoutes } from '../../../shared/api/routes/redeem.js';
import type { Tree } from '../../../shared/saproxy/tree.js';
import { keys } from '../../store/layout.js';
import type { PrincipalRecord } from '../../store/records.js';
import { presentRefund, recordRefund } from '../cheques/refund.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { open } from '../core/evidence.js';
import { openOwn } from '../core/signing.js';
import { signFields } from './sign-fields.js';

export async function refund(
  attempt: Attempt,
  caller: PrincipalRecord,
  fields: RequestOf<typeof redeemRoutes.refund>,
): Promise<Outcome<Refund>> {
  if ('refund' in fields) return presentRefund(attempt, caller.name, fields.refund);
  const tree =
    'bundle' in fields
      ? openOwn(attempt, caller, fields.bundle, 'cheque')
      : ((await recordedByThisCall(attempt)) ??
        (await signFields(attempt, caller, 'cheque', fields)));
  return recordRefund(attempt, tree);
}

/** If an earlier attempt did commit, less is left now, and drafting again would give a second refund. */
async function recordedByThisCall(attempt: Attempt): Promise<Tree<'cheque'> | undefined> {
  const trees = Array.from(attempt.signed.values(), (bundle) => open(attempt, bundle, 'cheque'));
  const states = await Promise.all(trees.map(({ top }) => attempt.get(keys.cheque(top.id))));
  return trees.find((_, index) => states[index]);
}
