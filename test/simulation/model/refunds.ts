import { checkCanSpend, post } from './accounts.js';
import { change } from './cheques.js';
import { charge } from './grants.js';

export const refundRules = {
  /** By the payee, from an account that it holds alone. */
  refund(m, { id, by, ...op }) {
    const cheque = m.cheques[id];
    const { account, into, paid = 0, refunded = 0 } = cheque;
    const amount = op.amount ?? paid - refunded;
    m.checkCanSign(by);
    m.refuse(amount === 0 || refunded + amount > paid, 'refund_exceeded');
    // A self-held payee signs for all that was left when it looked, and a rival can get in between.
    m.mayRefuse(!op.amount && m.isRacing(cheque), 'refund_exceeded');
    m.refuse(account.status === 'closed', 'account_closed');
    if (into) checkCanSpend(m, into, amount);
    return (answer) => {
      m.expect([answer.status, answer.amount, answer.into], ['paid', amount, account.id]);
      const listedAfter = m.round.indexedAfter;
      const refund = { id: answer.id, by, to: account.holder, account: into, listedAfter };
      m.set(m.refunds, { [refund.id]: { ...refund, status: 'redeemed' } });
      post(m, into, refund.id, -amount);
      post(m, account, refund.id, amount);
      charge(m, [cheque, ...cheque.used], -amount);
      change(m, cheque, { refunded: refunded + amount }, 'cheque.refunded');
      m.tell('cheque.redeemed', refund.id, by, account.holder);
    };
  },
};
