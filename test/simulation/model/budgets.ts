// A grant's limits: its budget, and its allowances by the day, week and month. Each period of each
// limit has a counter of its own, in the grant's `used`.
import { chainOf } from './policies.js';

export const DAY_SECONDS = 86_400;

export const LIMITS = ['budget', 'perDay', 'perWeek', 'perMonth'];

export const dayOf = (seconds) => Math.floor(seconds / DAY_SECONDS);

const STARTS_ON = {
  perDay: () => true,
  perWeek: (date) => date.getUTCDay() === 1,
  perMonth: (date) => date.getUTCDate() === 1,
};

/** When a limit next starts again, found by turning the calendar's pages. A budget never does. */
export function resetOf(kind, seconds) {
  if (kind === 'budget') return Number.POSITIVE_INFINITY;
  let midnight = (dayOf(seconds) + 1) * DAY_SECONDS;
  while (!STARTS_ON[kind](new Date(midnight * 1000))) midnight += DAY_SECONDS;
  return midnight;
}

/** Every grant beneath these tokens, each once. */
export const linksOf = (...tokens) => [
  ...new Set(tokens.flatMap(({ grants }) => grants.flatMap(chainOf))),
];

export const limitsOf = (grant) => LIMITS.filter((kind) => grant[kind]);

export const renews = (token) =>
  linksOf(token).some(({ perDay, perWeek, perMonth }) => perDay || perWeek || perMonth);

const countersOf = (links, seconds) =>
  links.flatMap((grant) =>
    limitsOf(grant).map((kind) => {
      const resetsAt = resetOf(kind, seconds);
      const name = `${kind} ${resetsAt}`;
      const used = grant.used[name] ?? 0;
      return { grant, name, used, left: grant[kind] - used, resetsAt };
    }),
  );

export const hasRoom = (m, token, amount) =>
  countersOf(linksOf(token), m.now).every(({ left }) => left >= amount);

/** A rival changed a counter in this round, or the clocks disagree on which day's counter to read. */
export const hasRacingBudget = (m, token) =>
  linksOf(token).some((link) => limitsOf(link).length > 0 && m.isRacing(link)) ||
  (m.isMidnight() && renews(token));

export function checkBudgets(m, tokens, amount) {
  m.refuse(!tokens.every((token) => hasRoom(m, token, amount)), 'budget_exceeded');
}

/** However many of the tokens rest on a limit, it is charged once. */
export function charge(m, tokens, amount, seconds = m.now) {
  for (const { grant, name, used } of countersOf(linksOf(...tokens), seconds)) {
    m.set(grant.used, { [name]: used + amount });
    m.touch(grant);
  }
}

/** The least that is left up the chain. Of two that have as little, the later to renew decides. */
export function expectRemaining(m, grant, { remaining, resetsAt = Number.POSITIVE_INFINITY }) {
  if (chainOf(grant).some(m.isRacing)) return;
  const counters = countersOf(chainOf(grant), m.now);
  if (counters.length === 0) return m.expect(remaining, undefined);
  const least = Math.min(...counters.map(({ left }) => left));
  const resets = counters.filter(({ left }) => left === least).map((each) => each.resetsAt);
  m.expect({ remaining, resetsAt }, { remaining: least, resetsAt: Math.max(...resets) });
}
