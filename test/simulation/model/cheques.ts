import { checkCanSpend, post } from './accounts.js';
import {
  allowForRoles,
  hasRacingBudget,
  hasRoom,
  isMetBy,
  live,
  offerOf,
  reliedOn,
  rulesOf,
  standing,
} from './consents.js';
import { charge, checkBudgets, linksOf } from './grants.js';
import { MAYBE, not, UNSEEN } from './model.js';
import { isNamed } from './policies.js';

/** A cheque is taken this long before its date, for the sake of clocks. */
const EARLY_SECONDS = 60;
const SWEEP_AFTER_SECONDS = 30;

export const isOpen = ({ status }) => status === 'issued' || status === 'guaranteed';

export function checkOpen(m, cheque) {
  const { status, exp } = cheque;
  m.refuse(status === 'redeemed', 'already_redeemed');
  m.refuse(['stopped', 'declined', 'expired'].includes(status), status);
  m.mayRefuse(['stopped', 'declined'].includes(status) && m.isRacing(cheque), 'revoked');
  if (isOpen(cheque)) m.refuse(m.isPast(exp), 'expired');
}

export const matterOfCheque = (cheque) => ({
  policy: cheque.account.policy,
  amount: cheque.amount,
  consents: cheque.consents,
  lead: [cheque],
});

/** What a cheque needs before it may hold or move anything. Nothing else is a reason to refuse. */
function checkMaySpend(m, cheque, amount) {
  const matter = matterOfCheque(cheque);
  m.refuse(!m.stands(cheque), 'revoked');
  m.refuse(m.isDormant(cheque), 'suspended');
  if (!isMetBy(matter, standing(m, matter))) m.refuse(true, 'not_authorised');
  else m.refuse(!isMetBy(matter, live(m, matter, amount)), 'budget_exceeded');
  checkBudgets(m, [cheque], amount);
  checkCanSpend(m, cheque.account, amount);
}

/** Notes the consents that the bank used. A cheque that is enough alone must charge none. */
function relyOn(m, cheque, ids, amount) {
  const matter = matterOfCheque(cheque);
  const used = reliedOn(m, matter, ids);
  const overspent = used.filter((consent) => !hasRoom(consent, amount)).length;
  const needless = isMetBy(matter, []) && !m.isRacing(matter.policy) ? used.length : 0;
  m.expect({ overspent, needless }, { overspent: 0, needless: 0 });
  m.set(cheque, { used });
}

export function change(m, cheque, members, event) {
  m.set(cheque, { ...members, listedAfter: m.round.indexedAfter });
  m.touch(cheque);
  const { by, to, account, used } = cheque;
  const signers = [...used, ...linksOf(cheque, ...used)].map((token) => token.by);
  const parties = [by, to, account.holder, ...signers];
  m.tell(event, cheque.id, ...parties.filter((name) => event !== 'cheque.issued' || name !== by));
}

function hold(m, cheque, amount) {
  const { account, used } = cheque;
  m.set(account, { held: account.held + amount });
  m.touch(account);
  charge(m, [cheque, ...used], amount);
}

/** A consent falls with its cheque. Once that is guaranteed, the bank keeps only those that it used. */
function checkHasConsented(m, cheque, name) {
  const isOwn = ({ by }) => by === name;
  const counts = m.stands(cheque) && !m.isDormant(cheque) && !m.isPast(cheque.exp);
  const kept = { issued: counts ? standing(m, cheque) : [], guaranteed: cheque.used }[
    cheque.status
  ];
  const isLapsing = cheque.consents.some(isOwn) && (cheque.status !== 'issued' || !counts);
  m.refuse(!kept?.some(isOwn) && (!isLapsing || MAYBE), 'wrong_recipient', 'not_found');
}

function end(m, cheque, status) {
  if (cheque.status === 'guaranteed') hold(m, cheque, -cheque.amount);
  change(m, cheque, { status }, `cheque.${status}`);
}

function chooseInto(m, { to, account: drawnOn }, named) {
  const into = m.accounts[named];
  if (into) {
    m.refuse(into.holder !== to, 'not_found');
    m.refuse(into.status === 'closed', 'account_closed');
    m.mayRefuse(into.status === 'closed' && m.isRacing(into), 'not_found');
    m.refuse(into.currency !== drawnOn.currency, 'currency_mismatch');
    m.refuse(into === drawnOn, 'malformed');
    return into;
  }
  const choices = Object.values(m.accounts).filter(
    (each) =>
      each.holder === to &&
      each.currency === drawnOn.currency &&
      each.status !== 'closed' &&
      each !== drawnOn,
  );
  m.refuse(choices.length === 0, 'currency_mismatch');
  m.refuse(choices.length > 1, 'malformed');
  return choices[0];
}

export const chequeRules = {
  guarantee(m, { id, by }) {
    const cheque = m.cheques[id];
    m.checkCanCall(by);
    if (by !== cheque.by && by !== cheque.to) checkHasConsented(m, cheque, by);
    checkOpen(m, cheque);
    // A call that is under way can finish under the old policy, after a rival met the new one.
    const matter = matterOfCheque(cheque);
    const isOvertaken =
      cheque.status === 'guaranteed' && m.isRacing(cheque) && m.isRacing(matter.policy);
    m.mayRefuse(isOvertaken && !isMetBy(matter, standing(m, matter)), 'not_authorised');
    if (cheque.status === 'guaranteed') return (answer) => m.expect(answer.id, cheque.guarantee.id);
    if (by !== cheque.by) m.refuse(not(m.isPast(cheque.nbf - EARLY_SECONDS)), 'not_yet_valid');
    checkMaySpend(m, cheque, cheque.amount);
    return (guarantee) => {
      m.expect(guarantee.exp, cheque.exp);
      relyOn(m, cheque, guarantee.consents, cheque.amount);
      hold(m, cheque, cheque.amount);
      change(m, cheque, { status: 'guaranteed', guarantee }, 'cheque.guaranteed');
    };
  },

  redeem(m, { id, by, intoId, ...op }) {
    const cheque = m.cheques[id];
    const { account } = cheque;
    const amount = op.amount ?? cheque.amount;
    m.refuse(by !== cheque.to, 'wrong_recipient', 'not_found');
    m.checkCanSign(by);
    checkOpen(m, cheque);
    m.refuse(not(m.isPast(cheque.nbf - EARLY_SECONDS)), 'not_yet_valid');
    m.refuse(amount > cheque.amount, 'rights_exceeded');
    const into = chooseInto(m, cheque, intoId);
    // A guarantee is a promise: nothing on the payer's side is a reason to refuse it.
    if (cheque.status === 'issued') {
      m.refuse(account.requireGuarantee, 'guarantee_required');
      checkMaySpend(m, cheque, amount);
      // A self-held payee picks the consents first, and the bank judges its choice later.
      m.mayRefuse(cheque.consents.some(m.hasJustFallen), 'revoked');
      const outspent = cheque.consents.some((consent) => hasRacingBudget(m, consent));
      m.mayRefuse(outspent, 'budget_exceeded', 'not_authorised');
      m.mayRefuse(m.isRacing(account.policy), 'not_authorised');
      // It is shown none if the clock that answers has the cheque as expired already.
      m.mayRefuse(m.isPast(cheque.exp) && cheque.consents.length, 'not_authorised');
    }
    return (answer) => {
      m.expect([answer.amount, answer.into], [amount, into.id]);
      if (cheque.status === 'guaranteed') hold(m, cheque, -cheque.amount);
      else relyOn(m, cheque, answer.consents, amount);
      charge(m, [cheque, ...cheque.used], amount);
      post(m, account, id, -amount);
      post(m, into, id, amount);
      change(m, cheque, { status: 'redeemed', paid: amount, into }, 'cheque.redeemed');
    };
  },

  /** The payee declines, and anyone on the payer's side stops. */
  endCheque(m, { id, by }) {
    const cheque = m.cheques[id];
    const status = by === cheque.to ? 'declined' : 'stopped';
    const givers = linksOf(cheque).map((link) => link.by);
    const parties = [cheque.to, cheque.by, cheque.account.holder, ...givers];
    const [matter, offer] = [matterOfCheque(cheque), offerOf(m, { by })];
    m.checkCanSign(by);
    allowForRoles(m, matter, offer);
    m.refuse(
      !parties.includes(by) && !isNamed(rulesOf(matter), offer),
      ...UNSEEN,
      'not_authorised',
    );
    if (cheque.status !== status) checkOpen(m, cheque);
    m.refuse(cheque.status === 'guaranteed' && status === 'stopped', 'already_guaranteed');
    return (answer) => {
      m.expect(answer.status, status);
      if (isOpen(cheque)) end(m, cheque, status);
    };
  },

  sweep: () => () => {},

  /** One for each cheque that a sweep was seen to have ended. */
  expire(m, { id }) {
    const cheque = m.cheques[id];
    m.refuse(!isOpen(cheque) || !m.isPast(cheque.exp + SWEEP_AFTER_SECONDS), 'too_soon');
    return () => end(m, cheque, 'expired');
  },

  readCheque:
    (m, { id }) =>
    ({ status, paid }) => {
      const cheque = m.cheques[id];
      const expired = isOpen(cheque) && m.isPast(cheque.exp);
      if (expired && status === 'expired') return;
      m.expect([status, paid], [expired === true ? 'expired' : cheque.status, cheque.paid]);
    },

  readReceipt(m, { id }) {
    m.refuse(m.cheques[id].status !== 'redeemed', 'not_found');
    return ({ verifies }) => m.expect(verifies, true);
  },
};
