import type { Cheque } from '../../shared/api/cheques.js';
import type { RequestOf } from '../../shared/api/route.js';
import type { issueRoutes } from '../../shared/api/routes/issue.js';
import { fittingRules } from '../../shared/saproxy/authorise.js';
import { accountObject, mergeDetails } from '../../shared/saproxy/claims.js';
import { partyKey, qualify } from '../../shared/saproxy/party.js';
import { partiesOf } from '../../shared/saproxy/requirement.js';
import { bundleOf, type Tree } from '../../shared/saproxy/tree.js';
import { keys } from '../store/layout.js';
import type { PrincipalRecord } from '../store/records.js';
import type { Attempt, Outcome } from './bank.js';
import { admit, loadCase, signersFor, weigh } from './cheque-case.js';
import { changeCheque, notifyOfCheque, summariseCheque } from './cheque-record.js';
import { judge } from './evidence.js';
import { checkCanSpend } from './funds.js';
import { grounds } from './grounds.js';
import { keepTokens } from './keep-tokens.js';
import { accountPolicy, partiesIn } from './policies.js';
import { membersOf } from './roles.js';
import { checkHosted, openOwn, signAs, signedInThisCall, stampOf } from './signing.js';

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
  const { top } = tree;
  const [found] = await Promise.all([
    loadCase(attempt, top),
    attempt.get(keys.principal(top.claims.to)),
  ]);
  const { state, account, policy } = found;
  const bundle = bundleOf(top);
  if (state.version > 0) {
    return {
      body: { ...summariseCheque(state, attempt.now), bundle },
      writes: [],
      replayed: !signedInThisCall(attempt, top.id),
    };
  }

  await judge(attempt, tree, { postDated: [top.id] });
  const { action, verdict } = weigh(found, []);
  await admit(attempt, found, action);
  checkCanSpend(account);

  const missing = verdict.allowed ? undefined : verdict.missing;
  const wanted = missing ? signersFor(policy.policy, state.amount).map(partyKey) : [];
  const { cheque, writes } = changeCheque(attempt, state, { ...state, wanted }, 'cheque.issued');
  if (missing) {
    const others = (await membersOf(attempt, partiesOf(missing))).filter(
      (name) => name !== caller.name,
    );
    writes.push(...notifyOfCheque(attempt, others, 'consent.wanted', cheque));
  }
  return {
    body: { ...summariseCheque(cheque, attempt.now), bundle, missing },
    writes: [...writes, ...(await keepTokens(attempt, [top]))],
  };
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
