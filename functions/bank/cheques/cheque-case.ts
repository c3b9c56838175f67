// What the bank reads and weighs before it lets a cheque do anything.

import { type Budget, budgetsOf } from '../../../shared/payments/budgets.js';
import type { Authority, ChequeState } from '../../../shared/payments/cheque.js';
import { type Action, actionOf, type Voice } from '../../../shared/saproxy/action.js';
import { decide, fittingRules, isNamed, type Verdict } from '../../../shared/saproxy/authorise.js';
import { accountOf } from '../../../shared/saproxy/claims.js';
import { grantsOf } from '../../../shared/saproxy/forms.js';
import type { Party } from '../../../shared/saproxy/party.js';
import type { Policy } from '../../../shared/saproxy/policy.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { partiesOf } from '../../../shared/saproxy/requirement.js';
import { actsAs, beneath, type TreeNode } from '../../../shared/saproxy/tree.js';
import { inForce, windowOf } from '../../../shared/saproxy/validity.js';
import { keys } from '../../store/layout.js';
import type { AccountRecord, PolicyRecord } from '../../store/records.js';
import { checkCurrency, findAccount } from '../accounts/funds.js';
import { bestFirst, isDirect } from '../authority/collected-consents.js';
import { accountPolicy } from '../authority/policies.js';
import type { Attempt } from '../core/bank.js';
import { stillValid, tokenRecords } from '../core/evidence.js';
import { findClient } from '../principals/callers.js';

type Consent = TreeNode<'consent'>;

export interface ChequeCase {
  node: TreeNode<'cheque'>;
  /** As stored, or as version 0 if the bank has not seen the cheque. */
  state: ChequeState;
  account: AccountRecord;
  policy: PolicyRecord;
}

export interface Weighed {
  action: Action;
  verdict: Verdict;
  /** The consents that the policy needs: all of them, until it is met. */
  consents: Consent[];
}

export function accountIdOf({ realm }: Attempt, { id, claims }: TreeNode<'cheque'>): string {
  const account = accountOf(claims.object);
  if (account.realm !== realm) {
    refuse('wrong_recipient', `the cheque is drawn on ${account.realm}, and this is ${realm}`, {
      token: id,
    });
  }
  return account.id;
}

/** Reads all that bears on a cheque, in one round. */
export async function loadCase(attempt: Attempt, node: TreeNode<'cheque'>): Promise<ChequeCase> {
  const accountId = accountIdOf(attempt, node);
  const [stored, account, policy] = await Promise.all([
    attempt.get(keys.cheque(node.id)),
    findAccount(attempt, accountId, 'account'),
    accountPolicy(attempt, accountId, 'account'),
    tokenRecords(attempt, beneath([node])),
    ...budgetsOf([node]).map(({ grant }) => attempt.get(keys.budget(grant))),
  ]);
  const { to, rights, details } = node.claims;
  const state: ChequeState = stored ?? {
    id: node.id,
    version: 0,
    status: 'issued',
    account: accountId,
    holder: account.holder,
    signer: node.signer,
    payee: to,
    amount: rights.amount,
    reference: details?.reference,
    ...windowOf(inForce(node)),
    createdAtMs: attempt.nowMs,
    consents: [],
    others: othersIn(node, []),
    wanted: [],
    budgets: [],
  };
  return { node, state, account, policy };
}

/** Everyone but the signer who gave a grant or a consent that the cheque stands on. */
export function othersIn(cheque: TreeNode, consents: readonly Consent[]): string[] {
  const signers = beneath([cheque, ...consents], grantsOf).map(({ signer }) => signer);
  return [...new Set(signers)].filter((signer) => signer !== cheque.signer);
}

/** The consents collected for a cheque that have not expired or been revoked since. */
export async function collectedConsents(attempt: Attempt, found: ChequeCase): Promise<Consent[]> {
  const { id, consents: ids } = found.state;
  const consents = await stillValid<'consent'>(attempt, ids, () => [id]);
  return consents[0]?.claims.participants && !bindsParticipants(found, consents) ? [] : consents;
}

/** A list of participants holds the cheque up, so it needs a signer who could stop it anyway. */
export function bindsParticipants(
  { state, policy }: ChequeCase,
  consents: readonly Consent[],
): boolean {
  const signers = signersFor(policy.policy, state.amount);
  return consents.some(
    (consent) => isDirect(consent) && signers.some((party) => actsAs(consent, party)),
  );
}

export function weigh({ node, policy }: ChequeCase, consents: readonly Consent[]): Weighed {
  const action = actionOf(node, bestFirst(consents));
  const alone =
    consents.length > 0 && !action.participants
      ? decide(policy.policy, actionOf(node, []))
      : undefined;
  const verdict = alone?.allowed ? alone : decide(policy.policy, action);
  // A consent that is not needed would only cut the guarantee short, or charge its giver's budget.
  const needed = consents.filter(
    ({ id }) => !verdict.allowed || verdict.voices.some(({ token }) => token === id),
  );
  return { action, verdict, consents: needed };
}

/** Whether a cheque could ever be paid, and has a voice in it that the account knows. */
export function isAdmissible({ account, policy }: ChequeCase, action: Action): boolean {
  const known = (voice: Voice): boolean =>
    voice.principal === account.holder || isNamed(policy.policy.rules, voice);
  return action.voices.some(known);
}

/** Checks a cheque that is about to go on record for the first time. */
export async function admit(attempt: Attempt, found: ChequeCase, action: Action): Promise<void> {
  const { node, state, account, policy } = found;
  if (state.version > 0) return;
  if (!isAdmissible(found, action)) {
    refuse('not_authorised', `${node.signer} has no authority over the account ${account.id}`, {
      token: node.id,
    });
  }
  checkCurrency(account, state.amount.currency, 'amount.currency');
  if (fittingRules(policy.policy, action).length === 0) {
    refuse('not_authorised', "no rule of the account's policy allows this amount", {
      token: node.id,
    });
  }
  if (state.nbf >= state.exp)
    refuse('expired', "the cheque's tree expires before it is in date", { token: node.id });
  await findClient(attempt, state.payee, 'to');
}

/** Refuses unless the policy is met. Returns what the bank then relies on, for the record. */
export function authorise(
  { nowMs }: Attempt,
  found: ChequeCase,
  { verdict, consents }: Weighed,
): { authority: Authority; budgets: Budget[] } {
  const { node, state, policy } = found;
  if (!verdict.allowed)
    refuse('not_authorised', verdict.reason, { token: node.id, missing: verdict.missing });
  const budgets = budgetsOf([node, ...consents]);
  const authority = {
    atMs: nowMs,
    policyVersion: policy.version,
    consents: consents.map(({ id }) => id),
    others: [...new Set([...state.others, ...othersIn(node, consents)])],
    budgets: budgets.map(({ grant }) => grant),
  };
  return { authority, budgets };
}

/** The parties whose voices could count towards a cheque of this amount. */
export function signersFor(policy: Policy, amount: ChequeState['amount']): Party[] {
  return partiesOf(fittingRules(policy, { actions: ['pay'], amount }).map((rule) => rule.require));
}
