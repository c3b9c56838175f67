// What can be done to a cheque that has been written: hold its funds, stop it or decline it.
import type { Cheque } from '../../shared/api/cheques.js';
import { signingOf } from '../bank/accounts.js';
import type { Progress } from '../bank/pay.js';
import type { Action } from '../parts/confirm.js';
import { type Child, theirs } from '../parts/element.js';
import type { Fact } from '../parts/facts.js';
import { person, personInFull } from '../parts/people.js';
import type { Outcome, Session } from '../session.js';
import { failureText } from '../words/failures.js';
import { amountText, money } from '../words/money.js';
import { missingWords } from '../words/rules.js';

export type Face = Pick<Cheque, 'id' | 'amount' | 'from' | 'to' | 'account' | 'reference'>;

export function factsOf({ amount, from, to, account, reference }: Face): Fact[] {
  return [
    ['Amount', money(amount)],
    ['To', personInFull(to)],
    ['From account', account],
    ['Reference', reference && theirs(reference)],
    ['Written by', personInFull(from)],
  ];
}

/** What to tell someone who has just signed. `agreed` has signed, and `done` is the best case. */
export async function outcomeOf(
  { api }: Session,
  { id, missing, refusal, warnings }: Progress,
  told: { account: string; agreed: string[]; signed: string; done: Child },
): Promise<Outcome> {
  const hash = `#/cheques/${id}`;
  if (missing) {
    const { holders } = await signingOf(api, told.account).catch(() => ({ holders: [] }));
    const others = missingWords(missing, { holders, agreed: told.agreed });
    return { hash, notice: [`${told.signed}. It now waits for `, others, '.'] };
  }
  if (refusal) {
    const isOver = ['stopped', 'declined', 'expired'].includes(refusal.code);
    const advice = isOver ? '' : ' It could still be paid later, so stop it if it is not wanted.';
    const notice = `${told.signed}, but the bank could not finish it. ${failureText(refusal)}${advice}`;
    return { hash, notice, tone: 'pending' };
  }
  if (!warnings?.length) return { hash, notice: told.done };
  const warning = ' As things stand the payee could not redeem it, so check with them.';
  return { hash, notice: [told.done, warning], tone: 'pending' };
}

export function heldWords({ amount, to }: Pick<Face, 'amount' | 'to'>): Child {
  return [`The bank is holding ${amountText(amount)} for `, person(to), '.'];
}

export function holdFunds({ api }: Session, cheque: Face): Action {
  return {
    identity: ['guarantee', cheque.id],
    question: 'Hold the funds for this cheque?',
    facts: factsOf(cheque),
    consequence: 'The bank then guarantees the cheque, and it can no longer be stopped.',
    label: `Hold ${amountText(cheque.amount)}`,
    async run(key) {
      await api.post('/v1/guarantees', { cheque: cheque.id }, key);
      return { notice: heldWords(cheque) };
    },
  };
}

export function stop(session: Session, cheque: Face): Action {
  return end(session, cheque, 'stop', {
    question: 'Stop this cheque?',
    consequence: 'It can then never be paid, whoever else approves it.',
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
    command: [verb, cheque.id],
    async run(key) {
      const { status } = await api.post('/v1/revocations', { target: cheque.id }, key);
      const sum = amountText(cheque.amount);
      return { notice: [`The cheque for ${sum} to `, person(cheque.to), ` is ${status}.`] };
    },
  };
}
