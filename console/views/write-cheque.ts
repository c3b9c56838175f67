import type { TokenSummary } from '../../shared/api/tokens.js';
import { parseMoneyIn } from '../../shared/saproxy/amounts.js';
import type { Money } from '../../shared/saproxy/money.js';
import { orRefused } from '../../shared/saproxy/refusal.js';
import { payment } from '../actions/paying.js';
import { acquaintances, isPaying, type MyAccount, myAccounts, signsFor } from '../bank/accounts.js';
import { allItems } from '../bank/pages.js';
import { confirm } from '../parts/confirm.js';
import { box, type Child, element, fill, joined, text } from '../parts/element.js';
import { amountField, dayField, referenceField } from '../parts/fields.js';
import { complain, field, form, isSound, select, submit, tuckedAway } from '../parts/form.js';
import { person } from '../parts/people.js';
import { personField } from '../parts/person-field.js';
import { empty } from '../parts/states.js';
import type { Session, View } from '../session.js';
import { money } from '../words/money.js';
import { ruleWords } from '../words/rules.js';
import { type Forecast, forecaster } from './forecast.js';
import { step } from './timeline.js';

/** Where a cheque's money can come from: an account, in the person's own right or by an allowance. */
interface Source {
  account: MyAccount;
  grant?: TokenSummary;
}

export async function writeChequeView(session: Session, preferred?: string): Promise<View> {
  const { api, me } = session;
  const [accounts, grants, forecastOf] = await Promise.all([
    myAccounts(api),
    allItems((cursor) => api.get('/v1/grants', { direction: 'received', cursor })),
    forecaster(session),
  ]);
  const sources: Source[] = [
    ...accounts.filter((account) => signsFor(account, me.name)).map((account) => ({ account })),
    ...accounts.flatMap((account) =>
      grants.filter(({ id }) => account.grants.includes(id)).map((grant) => ({ account, grant })),
    ),
  ];
  const view = { title: 'Write a cheque', back: { label: 'Cheques', hash: '#/cheques' } };
  const first = sources.find(({ account }) => account.id === preferred) ?? sources[0];
  if (!first) {
    const advice =
      "Ask the bank's operator for an account, or an account's holder for a role or an allowance.";
    return {
      ...view,
      content: box('card', empty('account', 'You have no account to pay from', advice)),
    };
  }
  const [met, forecast] = await Promise.all([
    acquaintances(api, me.name, accounts),
    forecastOf(first.account),
  ]);
  const payees = [
    ...new Set([...sources.flatMap(({ grant }) => grant?.rights?.payees ?? []), ...met]),
  ];
  return {
    ...view,
    content: chequeForm(session, { sources, payees, forecastOf, source: first, forecast }),
  };
}

interface Choices {
  sources: Source[];
  payees: string[];
  forecastOf(account: MyAccount): Promise<Forecast>;
  source: Source;
  forecast: Forecast;
}

function chequeForm(session: Session, choices: Choices): HTMLElement {
  const { sources, forecastOf } = choices;
  let { source, forecast } = choices;
  const from = select(sources.map((each, index) => [String(index), labelOf(each)]));
  from.selectedIndex = sources.indexOf(source);
  const payee = personField(session, 'Pay to', choices.payees);
  const sum = amountField('Amount', {
    currency: () => source.account.currency,
    most: (amount) => limitOn(amount, source, forecast),
  });
  const why = referenceField('Optional. The payee sees it.');
  const start = dayField('Payable from', 'start', 'Today, if left blank.');
  const end = dayField('Valid until', 'end', '30 days later, if left blank.');
  const aside = element('section', {
    class: 'card stack aside',
    'aria-live': 'polite',
    'aria-label': 'Before you sign',
  });

  let told: string | undefined;
  const tell = (): void => {
    const typed = orRefused(() => parseMoneyIn(source.account.currency, sum.input.value));
    const next = box(
      'stack',
      outlook(source, forecast, 'ok' in typed ? undefined : BigInt(typed.minor)),
    );
    // Or a screen reader would say it all again at every key.
    if (next.textContent !== told) fill(aside, next);
    told = next.textContent ?? undefined;
  };
  const followSource = async (): Promise<void> => {
    const chosen = sources[from.selectedIndex] ?? source;
    const found = await forecastOf(chosen.account);
    if (chosen !== sources[from.selectedIndex]) return;
    [source, forecast] = [chosen, found];
    sum.showCurrency();
    if (sum.input.value) sum.read();
    tell();
  };
  from.addEventListener('change', followSource);
  sum.input.addEventListener('input', tell);
  tell();

  const review = async (fields: HTMLFormElement): Promise<void> => {
    await Promise.all([followSource(), payee.learn()]);
    if (!fields.isConnected || document.querySelector('dialog[open]')) return;
    const [to, amount, reference] = [payee.read(), sum.read(), why.read()];
    const [notBefore, expiresAt] = [start.read(), end.read()];
    if (!isSound(fields) || !to || !amount) return;
    const { account, grant } = source;
    const allowed = grant?.rights?.payees;
    if (allowed && !allowed.includes(to))
      return complain(payee.input, [
        'This allowance pays only ',
        joined(allowed.map(person), 'or'),
        '.',
      ]);
    if (!grant && !forecast.needs(BigInt(amount.minor)))
      return complain(sum.input, "The account's rules do not let you sign for this much.");
    if (notBefore && expiresAt && expiresAt < notBefore)
      return complain(end.input, 'This must not be before the day from which it is payable.');
    const draft = { account: account.id, to, amount, reference, notBefore, expiresAt };
    confirm(session, {
      ...payment(session, draft, grant, !grant && forecast.others(BigInt(amount.minor))),
      controls: { to: payee.input, notBefore: start.input, expiresAt: end.input },
    });
  };

  const fields = form(
    review,
    box(
      'card stack',
      field('Pay from', from),
      payee.node,
      sum.node,
      why.node,
      tuckedAway('Dates', box('pair', start.node, end.node)),
    ),
    aside,
    submit('Review cheque'),
  );
  fields.className = 'with-aside';
  return fields;
}

function labelOf({ account, grant }: Source): string {
  return grant ? `${account.id}, by an allowance from ${grant.from}` : account.id;
}

function limitOn(
  amount: Money,
  { account, grant }: Source,
  forecast: Forecast,
): [Money, string] | undefined {
  const minor = BigInt(amount.minor);
  // A cheque that must wait for others holds nothing yet, and the funds may come meanwhile.
  const available = !grant && !forecast.others(minor) ? account.funds?.available : undefined;
  const limits: [Money | undefined, string][] = [
    [grant?.rights?.amount, 'can be paid at a time from this allowance'],
    [grant?.remaining, 'is left of this allowance'],
    [available, 'is available'],
  ];
  return limits.find((each): each is [Money, string] => !!each[0] && minor > BigInt(each[0].minor));
}

function outlook({ account, grant }: Source, forecast: Forecast, minor?: bigint): Child {
  const funds = grant ? grant.remaining : account.funds?.available;
  const figure = funds
    ? box(
        '',
        text('soft small', grant ? 'Left of this allowance' : 'Available'),
        box('sum', money(funds)),
      )
    : text('soft', "The account's rules do not let you see its balance.");
  const isShort = funds && minor !== undefined && minor > BigInt(funds.minor);
  let signers: Child;
  if (grant)
    signers = text(
      '',
      'You sign for ',
      person(grant.from),
      '. If the account needs anyone else, the cheque waits for them.',
    );
  else if (minor === undefined || !forecast.needs(minor))
    signers = element(
      'ul',
      { class: 'rules' },
      forecast.rules.filter(isPaying).map((rule) => element('li', {}, ruleWords(rule))),
    );
  else {
    const others = forecast.others(minor);
    signers = element(
      'ul',
      { class: 'timeline' },
      step('next', 'You', others ? 'Sign now' : 'Your signature is enough'),
      !!others && step('next', others, 'Must then approve'),
    );
  }
  return [
    figure,
    isShort && text('small warning', 'That is less than this cheque.'),
    box('stack tight', element('h2', {}, 'Who must sign'), signers),
  ];
}
