// An account's entries with a running balance. The bank filters by date, and the page by text.
import type { Entry } from '../../shared/api/accounts.js';
import { formatDecimal } from '../../shared/saproxy/amounts.js';
import type { Api } from '../bank/api.js';
import { displayNameOf } from '../bank/names.js';
import { box, element, fill, panel } from '../parts/element.js';
import { field } from '../parts/form.js';
import { empty, pagedList } from '../parts/states.js';
import { entryRow, table } from '../parts/table.js';
import { amountText } from '../words/money.js';
import { startOfDay } from '../words/times.js';

const TYPING_MS = 250;

export function entriesPanel(api: Api, id: string, hasAny: boolean): HTMLElement {
  const search = element('input', {
    type: 'search',
    dir: 'auto',
    placeholder: 'Name, reference or amount',
  });
  const day = { type: 'date', min: '1970-01-02', max: '9998-12-30' };
  const [from, to] = [element('input', day), element('input', day)];
  const results = box('');

  const matching = (): HTMLElement => {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const instant = (
      { value, validity }: HTMLInputElement,
      daysLater: number,
    ): string | undefined =>
      value && validity.valid ? startOfDay(value, daysLater).toISOString() : undefined;
    const period = { from: instant(from, 0), to: instant(to, 1) };
    if (period.from && period.to && period.from >= period.to)
      return empty(
        'inspector',
        'Those dates are the wrong way round',
        '“From” must not be after “To”.',
      );
    const limit = words.length > 0 ? 100 : 25;
    return pagedList({
      async read(cursor) {
        const page = await api.get('/v1/accounts/{id}/entries', {
          id,
          ...period,
          balances: true,
          limit,
          cursor,
        });
        return { ...page, items: page.items.filter((entry) => mentions(entry, words)) };
      },
      frame: table('entries'),
      show: entryRow,
      whenEmpty:
        words.length > 0 || period.from || period.to
          ? empty('inspector', 'No entries match', 'Try other words, or a longer period.')
          : empty(
              'account',
              'No entries yet',
              'Deposits, withdrawals and paid cheques appear here.',
            ),
    });
  };
  const show = (): void => fill(results, matching());

  const filters = box('filters', field('Search', search), field('From', from), field('To', to));
  let timer: number | undefined;
  filters.addEventListener('input', () => {
    clearTimeout(timer);
    timer = window.setTimeout(show, TYPING_MS);
  });
  show();
  return panel('Entries', undefined, hasAny && filters, results);
}

function mentions(
  { type, counterparty = '', reference, refunds, amount }: Entry,
  words: string[],
): boolean {
  const parts = [type, refunds && 'refund', counterparty, displayNameOf(counterparty), reference];
  const said = [...parts, amountText(amount), formatDecimal(amount)].join(' ').toLowerCase();
  return words.every((word) => said.includes(word));
}
