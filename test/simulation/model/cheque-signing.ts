// Writing a cheque, and consenting to one.
import { checkCanSpend } from './accounts.js';
import { change, checkOpen, chequeRules, matterOfCheque } from './cheques.js';
import {
  allowForRoles,
  checkIsAskedFor,
  collect,
  couldPickRoles,
  expectBestRoles,
  expectWaits,
  offerOf,
  rulesOf,
} from './consents.js';
import { tokenOf } from './grants.js';
import { isNamed, rolesIn, voicesOf } from './policies.js';

/** Those who could still sign are asked, under the policy of the moment, when an answer says it waits. */
function noteWaiting(m, cheque, waits) {
  expectWaits(m, matterOfCheque(cheque), waits);
  if (waits) m.set(cheque, { askedUnder: cheque.account.policy.version });
}

export const chequeSigningRules = {
  writeCheque(m, { to, amount, currency, nbf, offline, ...op }) {
    const [{ by }, account] = [op, m.accounts[op.accountId]];
    const matter = { policy: account.policy, amount };
    const offer = offerOf(m, op, amount, to);
    const exp = Math.min(op.exp, ...offer.grants.map((grant) => grant.exp));
    // The bank has not seen a cheque that was signed offline, so it has had no say.
    if (!offline) {
      m.checkCanSign(by);
      allowForRoles(m, matter, offer);
      const isHolder = voicesOf(offer).some(({ name }) => name === account.holder);
      m.refuse(!isHolder && !isNamed(account.policy.rules, offer), 'not_authorised');
      m.refuse(currency !== account.currency, 'currency_mismatch');
      m.refuse(nbf >= exp, 'expired');
      checkCanSpend(m, account);
    }
    return (answer) => {
      const terms = { by, to, account, amount, nbf, exp, offline, consents: [], used: [] };
      const cheque = tokenOf(m, answer, terms, offer.grants);
      m.set(m.cheques, { [cheque.id]: cheque });
      if (offline) return m.set(cheque, { status: 'issued' });
      m.expect(m.stands(cheque), true);
      expectBestRoles(m, matter, offer, cheque, []);
      const rules = rulesOf(matter);
      const isPicked =
        !offer.chosen && offer.grants.length === 0 && couldPickRoles(m, matter, offer);
      const idle = cheque.roles.filter((role) => !rolesIn(rules).includes(role));
      if (isPicked && isNamed(rules, offer)) m.expect({ idle }, { idle: [] });
      noteWaiting(m, cheque, answer.waits);
      change(m, cheque, { status: 'issued' }, 'cheque.issued');
    };
  },

  payAtOnce(m, op) {
    const write = chequeSigningRules.writeCheque(m, op);
    checkCanSpend(m, m.accounts[op.accountId], op.amount);
    return (answer) => {
      write(answer);
      chequeRules.guarantee(m, { id: answer.id, by: op.by })(answer.guarantee);
    };
  },

  consentToCheque(m, op) {
    const cheque = m.cheques[op.id];
    const matter = matterOfCheque(cheque);
    m.checkCanSign(op.by);
    const offer = offerOf(m, op, cheque.amount, cheque.to);
    checkOpen(m, cheque);
    checkIsAskedFor(m, matter, offer);
    m.refuse(cheque.status === 'guaranteed', 'already_guaranteed');
    m.refuse(!m.stands(cheque), 'revoked');
    m.refuse(m.isDormant(cheque), 'suspended');
    return (answer) => {
      const consent = collect(m, matter, offer, answer, { cheque });
      if (!consent) return expectWaits(m, matter, answer.waits);
      change(m, cheque, { consents: [...cheque.consents, consent] }, 'cheque.consented');
      noteWaiting(m, cheque, answer.waits);
    };
  },
};
