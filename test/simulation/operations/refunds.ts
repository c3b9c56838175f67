import { minorOf, money } from './answers.js';

export const refundOperations = {
  refund: {
    choose({ m, random, cast }) {
      const suits = ({ to, paid, offline }) =>
        to !== cast.company && (paid || (!offline && random.chance(0.05)));
      const cheque = random.pick(Object.values(m.cheques).filter(suits).slice(-3));
      const amount = random.chance(0.7) ? random.between(1, 40) : undefined;
      return cheque && { id: cheque.id, by: cheque.to, amount };
    },
    async perform({ m, as }, { id, by, amount }) {
      const { currency } = m.cheques[id].account;
      const refund = await as(by).refund({ cheque: id, amount: money(amount, currency) });
      return {
        id: refund.id,
        status: refund.status,
        amount: minorOf(refund.amount),
        into: refund.into,
      };
    },
  },
};
