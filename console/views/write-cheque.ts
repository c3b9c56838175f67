import { formatMoney, parseMoneyIn } from '../../shared/saproxy/amounts.js';
import { LIMITS } from '../../shared/saproxy/limits.js';
import type { Money } from '../../shared/saproxy/money.js';
import { refuse } from '../../shared/saproxy/refusal.js';
import { printable } from '../../shared/saproxy/words.js';
import { allItems } from '../api.js';
import { type Action, confirm } from '../parts/confirm.js';
import { element, fill } from '../parts/element.js';
import { detailsOf } from '../parts/facts.js';
import { field, form, select, submit, VERBATIM } from '../parts/form.js';
import { loaded, problem } from '../parts/states.js';
import { pay } from '../pay.js';
import type { Session, View } from '../session.js';
import { accountIn, amountText, failureText, missingText } from '../wording.js';

/** Where a cheque's money can come from. What is not known of it is typed. */
interface Source {
  label: string;
  account?: string;
  currency?: string;
  grant?: { id: string; from: string; details?: Record<string, string> };
}

interface Draft {
  account: string;
  to: string;
  amount: Money;
  reference?: string;
}

export function writeChequeView(session: Session): View {
  return {
    title: 'Write a cheque',
    back: { label: 'Cheques', hash: '#/cheques' },
    content: loaded(async () =>
      element('div', { class: 'card narrow' }, chequeForm(session, await sourcesOf(session))),
    ),
  };
}

async function sourcesOf({ api, me }: Session): Promise<Source[]> {
  const [accounts, grants] = await Promise.all([
    allItems((cursor) => api.get('/v1/accounts', { cursor })),
    allItems((cursor) => api.get('/v1/grants', { direction: 'received', cursor })),
  ]);
  const own = accounts
    .filter(({ status, holder }) => status === 'open' && holder === me.name)
    .map(({ id, currency, available }) => ({
      label: `${id} (${amountText(available)} available)`,
      account: id,
      currency,
    }));
  const granted = grants.flatMap((grant) => {
    const { status, object = '', rights, remaining, from } = grant;
    const account = accountIn(object, me.name);
    if (!account || status !== 'active' || !rights?.actions.includes('pay')) return [];
    const left = remaining ? ` (${amountText(remaining)} left)` : '';
    const currency = (remaining ?? rights.amount)?.currency;
    return [{ label: `${account}, by a grant from ${from}${left}`, account, currency, grant }];
  });
  return [...own, ...granted, { label: 'An account that I sign for' }];
}

function chequeForm(session: Session, sources: Source[]): HTMLElement {
  const needed = { required: true, ...VERBATIM };
  const from = select(sources.map(({ label }, index) => [String(index), label]));
  const account = element('input', needed);
  const to = element('input', needed);
  const amount = element('input', { ...needed, inputmode: 'decimal' });
  const currency = element('input', { ...needed, class: 'currency', maxlength: '3' });
  const reference = element('input', { autocomplete: 'off' });
  const accountField = field('Account id', account, "The account's holder can tell you this.");
  const message = element('div');

  const source = (): Source => sources[from.selectedIndex] as Source;
  const followSource = (): void => {
    account.value = source().account ?? '';
    accountField.hidden = account.value !== '';
    currency.value = source().currency ?? '';
    currency.readOnly = currency.value !== '';
  };
  from.addEventListener('change', followSource);
  followSource();

  /** Reads one field. If that fails, it says why, and puts the cursor there. */
  const read = <T>(input: HTMLInputElement, parse: (typed: string) => T): T | undefined => {
    input.ariaInvalid = null;
    try {
      return parse(input.value.trim());
    } catch (error) {
      input.ariaInvalid = 'true';
      input.focus();
      fill(message, problem(failureText(error)));
      return undefined;
    }
  };
  const review = (): void => {
    fill(message);
    const text = read(reference, parseReference);
    const money = read(amount, (typed) => parseMoneyIn(currency.value.trim().toUpperCase(), typed));
    if (text === undefined || !money) return;
    const name = to.value.trim().toLowerCase();
    const draft = {
      account: account.value.trim().toLowerCase(),
      to: name.includes('@') ? name : session.me.name.replace(/^[^@]+/, () => name),
      amount: money,
      reference: text || undefined,
    };
    confirm(session, payment(session, draft, source()));
  };

  return form(
    review,
    field('Pay from', from),
    accountField,
    field('Pay to', to, 'Their name at this bank.'),
    element('div', { class: 'amount' }, field('Amount', amount), field('Currency', currency)),
    field('Reference', reference, 'Optional. The payee sees it, and it is part of what you sign.'),
    message,
    submit('Review cheque'),
  );
}

function parseReference(text: string): string {
  if (printable(text) !== text)
    refuse('malformed', 'the reference has hidden characters: type it afresh');
  if ([...text].length > LIMITS.detailCharacters)
    refuse('too_large', `a reference has at most ${LIMITS.detailCharacters} characters`);
  return text;
}

function payment({ api }: Session, draft: Draft, { grant }: Source): Action {
  const { account, to, amount, reference } = draft;
  const fields = { ...draft, proofs: grant && [grant.id] };
  const sum = amountText(amount);
  return {
    identity: ['pay', fields],
    question: 'Sign this cheque?',
    facts: [
      ['Amount', sum],
      ['To', to],
      ['Account', account],
      ['By a grant from', grant?.from],
      ...detailsOf({ ...grant?.details, ...(reference && { reference }) }),
    ],
    consequence:
      'The bank will guarantee it and hold the funds, and then it cannot be stopped. If others must agree first, it waits for them.',
    label: `Pay ${sum}`,
    command: () => [
      ...['pay', formatMoney(amount), '--to', to, '--account', account],
      ...(reference ? ['--reference', reference] : []),
      ...(grant ? ['--proof', grant.id] : []),
    ],
    async run(key) {
      const { cheque, missing } = await pay(api, fields, key);
      const notice = missing
        ? `You have signed. The cheque now waits for ${missingText(missing)}.`
        : `The bank has guaranteed ${sum} to ${to}.`;
      return { notice, hash: `#/cheques/${cheque.id}` };
    },
  };
}
