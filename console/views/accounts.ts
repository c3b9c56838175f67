import type { Account, Entry } from '../../shared/api/accounts.js';
import {
  ACCOUNTS_IN_DETAIL,
  isPaying,
  type MyAccount,
  myAccounts,
  recentEntries,
} from '../bank/accounts.js';
import { balanceChart } from '../parts/chart.js';
import { box, type Child, element, link, span, text } from '../parts/element.js';
import { person } from '../parts/people.js';
import { badge, empty } from '../parts/states.js';
import type { Session, View } from '../session.js';
import { money } from '../words/money.js';
import { writeChequeLink } from './cheques.js';

export async function accountsView({ api }: Session): Promise<View> {
  const accounts = await myAccounts(api);
  const cards = await Promise.all(
    accounts.map(async (account) => {
      const { id, funds } = account;
      const history =
        funds && accounts.length <= ACCOUNTS_IN_DETAIL ? await recentEntries(api, id) : undefined;
      return accountCard(account, history?.items);
    }),
  );
  return {
    title: 'Accounts',
    lead: 'Those that you hold, sign for or may see.',
    action: writeChequeLink(),
    content: cards.length > 0 ? box('tiles', cards) : noAccounts(),
  };
}

export function noAccounts(): HTMLElement {
  return box(
    'card',
    empty(
      'account',
      'No accounts yet',
      'One appears here when the bank opens it for you, or its holder gives you a role or an allowance.',
    ),
  );
}

export function accountCard(account: MyAccount, entries: readonly Entry[] = []): HTMLElement {
  const { id, holder, funds } = account;
  return element(
    'section',
    { class: 'card stack account' },
    box(
      'spread',
      element('h2', {}, link(`#/accounts/${id}`, id)),
      span('soft small', person(holder)),
    ),
    funds
      ? box('overview', box('stack', fundsOf(funds)), balanceChart(entries))
      : text('soft', unseenText(account)),
  );
}

export function unseenText({ rules }: MyAccount): string {
  const part = rules.some(isPaying)
    ? 'You sign for this account'
    : 'You have an allowance on this account';
  return `${part}, but its rules do not let you see its balance.`;
}

export function fundsOf({ available, held, balance, status }: Account): Child {
  const figures = [
    ['Available', available],
    ['Held for cheques', held],
    ['Balance', balance],
  ] as const;
  return [
    element(
      'dl',
      { class: 'funds' },
      figures.map(([label, amount]) =>
        box('', element('dt', {}, label), element('dd', {}, money(amount))),
      ),
    ),
    status !== 'open' &&
      text(
        'small',
        status === 'frozen' ? badge('pending', 'Frozen') : badge('plain', 'Closed'),
        ' Nothing new can be paid from this account.',
      ),
  ];
}
