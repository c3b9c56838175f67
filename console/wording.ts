// How amounts, times, rights and failures read to someone who is not a programmer.
import { formatMoney } from '../shared/saproxy/amounts.js';
import type { Money } from '../shared/saproxy/money.js';
import { Refusal } from '../shared/saproxy/refusal.js';
import type { Requirement } from '../shared/saproxy/requirement.js';
import { describeRequirement } from '../shared/saproxy/words.js';

const DAY = new Intl.DateTimeFormat('en-GB', { dateStyle: 'medium' });
const MOMENT = new Intl.DateTimeFormat('en-GB', {
  day: 'numeric',
  month: 'short',
  year: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
  timeZoneName: 'short',
});

/** Such as `12,500.00 GBP`. */
export function amountText(amount: Money): string {
  return formatMoney(amount).replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function dayText(timestamp: string): string {
  return DAY.format(new Date(timestamp));
}

export function momentText(timestamp: string): string {
  return MOMENT.format(new Date(timestamp));
}

export function withLocalTimes(text: string): string {
  return text.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, (time) =>
    Number.isNaN(Date.parse(time)) ? time : momentText(time),
  );
}

export function missingText(missing: readonly Requirement[]): string {
  return missing.map(wantedText).join('; or ');
}

/** So many holders of one role is the usual case, and deserves better than brackets. */
function wantedText(wanted: Requirement): string {
  if (typeof wanted === 'string') return wanted;
  if ('role' in wanted) return `someone who is ${describeRequirement(wanted)}`;
  const [only, ...others] = 'of' in wanted ? wanted.of : [];
  return 'atLeast' in wanted && typeof only === 'object' && 'role' in only && others.length === 0
    ? `${wanted.atLeast} people, each ${describeRequirement(only)}`
    : describeRequirement(wanted);
}

/** The id in `account:<id>@<realm>`, if that is an account at the same bank as `principal`. */
export function accountIn(object: string, principal: string): string | undefined {
  const [, id, realm] = /^account:([a-z0-9._-]+)(@.+)$/.exec(object) ?? [];
  return realm && principal.endsWith(realm) ? id : undefined;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** One of the bank's rules as a sentence. A rule may start with a name, whose case matters. */
export function sentence(rule: string): string {
  const start = /^[a-z]+(?:'s)? /.test(rule) ? capitalised(rule) : rule;
  return withLocalTimes(start.endsWith('.') ? start : `${start}.`);
}

export function failureText(error: unknown): string {
  if (!(error instanceof Refusal)) return `Something went wrong in this page (${error}).`;
  const { code, message, facts } = error;
  const quote = code === 'internal' && facts.requestId;
  return sentence(message) + (quote ? ` Quote ${quote} to the bank's operator.` : '');
}
