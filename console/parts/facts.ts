import type { ChequeStatus } from '../../shared/api/cheques.js';
import type { TokenSummary } from '../../shared/api/tokens.js';
import type { Rights } from '../../shared/saproxy/rights.js';
import { amountText, capitalised } from '../wording.js';
import { type Child, element } from './element.js';

/** A label and its value. One with no value is left out. */
export type Fact = [label: string, value: Child];

export function factList(facts: readonly Fact[]): HTMLElement {
  return element(
    'dl',
    { class: 'facts' },
    facts.map(
      ([label, value]) =>
        !!value && element('div', {}, element('dt', {}, label), element('dd', {}, value)),
    ),
  );
}

/** Every limit and detail that a token states, so that nothing is signed unseen. */
export function termsOf(rights: Rights, details: Record<string, string> = {}): Fact[] {
  const { actions, amount, budget, perDay, perWeek, perMonth, payees, final } = rights;
  return [
    ['Allows', actions.join(', ')],
    ['Each time, up to', amount && amountText(amount)],
    ['Each day, up to', perDay && amountText(perDay)],
    ['Each week, up to', perWeek && amountText(perWeek)],
    ['Each month, up to', perMonth && amountText(perMonth)],
    ['In all, up to', budget && amountText(budget)],
    ['Only to', payees?.join(', ')],
    ['Passing on', final && 'Not allowed'],
    ...detailsOf(details),
  ];
}

/** The signer chooses these names, so they are quoted: none can pass for one of the page's own. */
export function detailsOf(details: Record<string, string>): Fact[] {
  return Object.entries(details).map(([name, value]) => [
    name === 'reference' ? 'Reference' : `“${name}”`,
    value || '(empty)',
  ]);
}

type Status = ChequeStatus | TokenSummary['status'] | 'frozen' | 'closed';

const TONES: Partial<Record<Status, string>> = {
  issued: 'pending',
  not_yet_valid: 'pending',
  frozen: 'pending',
  guaranteed: 'promised',
  redeemed: 'good',
  active: 'good',
  stopped: 'bad',
  declined: 'bad',
  revoked: 'bad',
};

export function badge(status: Status): HTMLElement {
  const label = capitalised(status.replaceAll('_', ' '));
  return element('span', { class: `badge ${TONES[status] ?? ''}` }, label);
}
