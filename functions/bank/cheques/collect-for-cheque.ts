import type { Consent } from '../../../shared/api/tokens.js';
import { checkOpen } from '../../../shared/payments/cheque.js';
import { fittingRules, isNamed } from '../../../shared/saproxy/authorise.js';
import { partyKey } from '../../../shared/saproxy/party.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { partiesOf } from '../../../shared/saproxy/requirement.js';
import type { Tree, TreeNode } from '../../../shared/saproxy/tree.js';
import { addConsent } from '../authority/collected-consents.js';
import { membersOf } from '../authority/roles.js';
import { viewToken } from '../authority/token-views.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { judge, treeOf } from '../core/evidence.js';
import { keepTokens } from '../core/keep-tokens.js';
import { signedInThisCall } from '../core/signing.js';
import {
  admit,
  bindsParticipants,
  collectedConsents,
  loadCase,
  othersIn,
  signersFor,
  weigh,
} from './cheque-case.js';
import { changeCheque, notifyOfCheque } from './cheque-record.js';

/** The bank collects the consents to a cheque, and puts them beneath its guarantee. */
export async function consentToCheque(
  attempt: Attempt,
  tree: Tree<'consent'>,
  cheque: TreeNode<'cheque'>,
): Promise<Outcome<Consent>> {
  const { top } = tree;
  const [found, token] = await Promise.all([loadCase(attempt, cheque), viewToken(attempt, tree)]);
  const { state, policy } = found;
  const body = { ...token, cheque: cheque.id };
  if (state.consents.includes(top.id)) {
    const verdict =
      state.status === 'issued'
        ? weigh(found, await collectedConsents(attempt, found)).verdict
        : undefined;
    const missing = verdict?.allowed === false ? verdict.missing : undefined;
    return { body: { ...body, missing }, writes: [], replayed: !signedInThisCall(attempt, top.id) };
  }
  checkOpen(state, attempt.now);
  if (state.guarantee)
    refuse('already_guaranteed', 'the cheque is guaranteed, and needs no more consents', {
      token: cheque.id,
    });
  await judge(attempt, tree, { postDated: [cheque.id] });

  const { consent, consents } = addConsent(await collectedConsents(attempt, found), top);
  const { action, verdict } = weigh(found, consents);
  const missing = verdict.allowed ? undefined : verdict.missing;
  if (consent !== top) {
    return {
      body: { ...body, ...(await viewToken(attempt, treeOf(consent))), missing },
      writes: [],
      replayed: true,
    };
  }
  const rules = fittingRules(policy.policy, action);
  const counts = action.participants
    ? bindsParticipants(found, consents)
    : action.voices.some((voice) => voice.token === top.id && isNamed(rules, voice));
  if (!counts) {
    refuse(
      'not_authorised',
      `the account's policy does not ask for this consent of ${top.signer}`,
      { token: top.id },
    );
  }
  await admit(attempt, found, action);

  const after = {
    ...state,
    consents: consents.map(({ id }) => id),
    others: othersIn(cheque, consents),
    wanted: missing ? signersFor(policy.policy, state.amount).map(partyKey) : state.wanted,
  };
  const change = changeCheque(attempt, state, after, 'cheque.consented', { by: top.signer });
  if (missing && state.wanted.length === 0) {
    const rest = (await membersOf(attempt, partiesOf(missing))).filter(
      (name) => ![state.signer, ...after.others].includes(name),
    );
    change.writes.push(...notifyOfCheque(attempt, rest, 'consent.wanted', change.cheque));
  }
  return {
    body: { ...body, missing },
    writes: [...change.writes, ...(await keepTokens(attempt, [top]))],
  };
}
