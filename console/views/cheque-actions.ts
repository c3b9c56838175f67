import type { Account } from '../../shared/api/accounts.js';
import type { Cheque, Redemption } from '../../shared/api/cheques.js';
import { isRefused } from '../api.js';
import type { Action } from '../parts/confirm.js';
import type { Fact } from '../parts/facts.js';
import { field, select } from '../parts/form.js';
import type { Session } from '../session.js';
import { amountText } from '../wording.js';

type Face = Pick<Cheque, 'id' | 'amount' | 'from' | 'to' | 'account' | 'reference'>;

function factsOf({ amount, from, to, account, reference }: Face): Fact[] {
  return [
    ['Amount', amountText(amount)],
    ['To', to],
    ['Signed by', from],
    ['Account', account],
    ['Reference', reference],
  ];
}

export function guarantee({ api }: Session, cheque: Face): Action {
  return {
    identity: ['guarantee', cheque.id],
    question: 'Have this cheque guaranteed?',
    facts: factsOf(cheque),
    consequence: 'The bank will hold the funds. After that, the cheque cannot be stopped.',
    label: `Guarantee ${amountText(cheque.amount)}`,
    async run(key) {
      await api.post('/v1/guarantees', { cheque: cheque.id }, key);
      return { notice: `The bank has guaranteed ${amountText(cheque.amount)} to ${cheque.to}.` };
    },
  };
}

export function redeem({ api, me }: Session, cheque: Face, accounts: Account[]): Action {
  const { id, amount } = cheque;
  const fitting = accounts.filter(
    (each) =>
      each.holder === me.name &&
      each.currency === amount.currency &&
      each.status !== 'closed' &&
      each.id !== cheque.account,
  );
  const into = fitting.length > 1 ? select(fitting.map((each) => [each.id, each.id])) : undefined;
  return {
    identity: ['redeem', id],
    question: 'Redeem this cheque?',
    facts: [...factsOf(cheque), ['Paid into', !into && fitting[0]?.id]],
    consequence: 'The whole amount is paid to you, once.',
    label: `Redeem ${amountText(amount)}`,
    choice: into && field('Pay into', into),
    command: () => ['redeem', id, ...(into ? ['--into', into.value] : [])],
    async run(key) {
      const present = (): Promise<Redemption> =>
        api.post('/v1/redemptions', { cheque: id, into: into?.value }, key);
      const paid = await present().catch(async (error) => {
        // Most accounts pay only what is guaranteed, and a payee may ask for that too.
        if (!isRefused(error) || error.code !== 'guarantee_required') throw error;
        await api.post('/v1/guarantees', { cheque: id }, `${key}.guarantee`);
        return present();
      });
      return { notice: `${amountText(paid.amount)} has been paid into ${paid.into}.` };
    },
  };
}

export function stop(session: Session, cheque: Face): Action {
  return end(session, cheque, 'stop', {
    question: 'Stop this cheque?',
    consequence: 'It can then never be paid, whoever else agrees to it.',
    label: 'Stop the cheque',
  });
}

export function decline(session: Session, cheque: Face): Action {
  return end(session, cheque, 'decline', {
    question: 'Decline this cheque?',
    consequence: 'You give up this payment for good, and any funds held go back to the payer.',
    label: 'Decline the cheque',
  });
}

function end(
  { api }: Session,
  cheque: Face,
  verb: 'stop' | 'decline',
  words: Pick<Action, 'question' | 'consequence' | 'label'>,
): Action {
  return {
    ...words,
    identity: [verb, cheque.id],
    facts: factsOf(cheque),
    look: 'danger',
    command: () => [verb, cheque.id],
    async run(key) {
      const { status } = await api.post('/v1/revocations', { target: cheque.id }, key);
      return {
        notice: `The cheque for ${amountText(cheque.amount)} to ${cheque.to} is ${status}.`,
      };
    },
  };
}
