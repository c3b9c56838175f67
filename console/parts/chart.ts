// The balance after each recent entry. It is a sketch: the figures beside it are the exact ones.
import type { Entry } from '../../shared/api/accounts.js';
import { amountText } from '../words/money.js';
import { shortDayText } from '../words/times.js';
import { box, type Child, span } from './element.js';
import { drawing } from './icons.js';

const SIZE = 100;
const DAY_MS = 86_400_000;

/** `entries` are newest first, with their balances. */
export function balanceChart(entries: readonly Entry[]): Child {
  const points = entries
    .toReversed()
    .flatMap(({ at, balance }) => (balance ? [{ at, balance }] : []));
  const [first, last] = [points[0], points.at(-1)];
  if (!first || !last) return undefined;
  const startMs = Date.parse(first.at);
  const spanMs = Math.max(Date.now(), Date.parse(last.at)) - startMs;
  // Entries that all came within a day would pile up at one end, so they are spaced evenly.
  const isByTime = Date.parse(last.at) - startMs > DAY_MS;
  const values = points.map(({ balance }) => Number(balance.minor));
  const high = Math.max(...values);
  const highest = (points[values.indexOf(high)] ?? last).balance;
  const steps = points.map(({ at }, index) => {
    const x = isByTime ? (0.98 * (Date.parse(at) - startMs)) / spanMs : index / points.length;
    const y = (SIZE * (0.98 - (0.94 * (values[index] ?? 0)) / (high || 1))).toFixed(2);
    return index === 0 ? `M0 ${y}` : `H${(SIZE * x).toFixed(2)}V${y}`;
  });
  const path = `${steps.join('')}H${SIZE}`;
  const label = `The balance since ${shortDayText(first.at)}: from ${amountText(first.balance)} to ${amountText(last.balance)}`;
  return box(
    'chart',
    drawing(
      'svg',
      {
        viewBox: `0 0 ${SIZE} ${SIZE}`,
        preserveAspectRatio: 'none',
        role: 'img',
        'aria-label': label,
      },
      drawing('path', { class: 'area', d: `${path}V${SIZE}H0z` }),
      drawing('path', { class: 'trace', d: path }),
    ),
    box(
      'axis soft',
      span('', shortDayText(first.at)),
      span('', `Highest ${amountText(highest)}`),
      span('', 'Now'),
    ),
  );
}
