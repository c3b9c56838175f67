import type { Cheque } from '../../../shared/api/cheques.js';
import { partyKey } from '../../../shared/saproxy/party.js';
import { partiesOf } from '../../../shared/saproxy/requirement.js';
import { bundleOf, type Tree } from '../../../shared/saproxy/tree.js';
import { keys } from '../../store/layout.js';
import { checkCanSpend } from '../accounts/funds.js';
import { membersOf } from '../authority/roles.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { judge } from '../core/evidence.js';
import { keepTokens } from '../core/keep-tokens.js';
import { signedInThisCall } from '../core/signing.js';
import { admit, loadCase, signersFor, weigh } from './cheque-case.js';
import { changeCheque, notifyOfCheque, summariseCheque } from './cheque-record.js';

export async function recordCheque(
  attempt: Attempt,
  tree: Tree<'cheque'>,
): Promise<Outcome<Cheque>> {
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
      (name) => name !== top.signer,
    );
    writes.push(...notifyOfCheque(attempt, others, 'consent.wanted', cheque));
  }
  return {
    body: { ...summariseCheque(cheque, attempt.now), bundle, missing },
    writes: [...writes, ...(await keepTokens(attempt, [top]))],
  };
}
