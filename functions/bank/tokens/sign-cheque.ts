import type { Cheque } from '../../../shared/api/cheques.js';
import type { RequestOf } from '../../../shared/api/route.js';
import type { issueRoutes } from '../../../shared/api/routes/issue.js';
import { fittingRules } from '../../../shared/saproxy/authorise.js';
import { accountObject, mergeDetails } from '../../../shared/saproxy/claims.js';
import { qualify } from '../../../shared/saproxy/party.js';
import type { Tree } from '../../../shared/saproxy/tree.js';
import type { PrincipalRecord } from '../../store/records.js';
import { accountPolicy, partiesIn } from '../authority/policies.js';
import { recordCheque } from '../cheques/write.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { checkHosted, openOwn, signAs, stampOf } from '../core/signing.js';
import { grounds } from './grounds.js';

type Request = RequestOf<typeof issueRoutes.writeCheque>;

export async function writeCheque(
  attempt: Attempt,
  caller: PrincipalRecord,
  request: Request,
): Promise<Outcome<Cheque>> {
  const tree =
    'bundle' in request
      ? openOwn(attempt, caller, request.bundle, 'cheque')
      : await signCheque(attempt, caller, request);
  return recordCheque(attempt, tree);
}

async function signCheque(
  attempt: Attempt,
  caller: PrincipalRecord,
  fields: Exclude<Request, { bundle: string }>,
): Promise<Tree<'cheque'>> {
  checkHosted(caller);
  const { account, amount, reference } = fields;
  const stamp = stampOf(attempt, caller, fields);
  const { policy } = await accountPolicy(attempt, account, 'account');
  const rights = { actions: ['pay' as const], amount };
  const enoughAlone = fittingRules(policy, rights).some((rule) => rule.require === caller.name);
  const { details, ...rest } = await grounds(
    attempt,
    caller.name,
    fields,
    enoughAlone ? [] : partiesIn(policy),
  );
  return signAs(
    attempt,
    caller,
    {
      kind: 'cheque',
      to: qualify(fields.to, attempt.realm),
      object: accountObject(account, attempt.realm),
      rights,
      details: mergeDetails(details, { reference }),
      ...rest,
    },
    stamp,
  );
}
