import type { Api } from '../bank/api.js';
import type { Answer } from '../bank/http.js';
import { dialogButtons, openDialog } from '../parts/dialog.js';
import { box, type Child, element, fill, text } from '../parts/element.js';
import { field, form, select } from '../parts/form.js';
import { loaded } from '../parts/states.js';

export function askForStatement(api: Api, id: string): void {
  const from = element('input', { type: 'date' });
  const to = element('input', { type: 'date' });
  const format = select([
    ['csv', 'CSV, for a spreadsheet'],
    ['camt.053', 'camt.053, for accounting software'],
  ]);
  const result = element('div', { 'aria-live': 'polite' });

  const fetchParts = async (): Promise<Child> => {
    const query = {
      id,
      from: from.value,
      to: to.value,
      format: format.value as 'csv' | 'camt.053',
    };
    const files: HTMLAnchorElement[] = [];
    let isProvisional = false;
    for (let cursor: string | null = 'first'; cursor !== null; ) {
      const { headers, body }: Answer = await api.download('/v1/accounts/{id}/statement', {
        ...query,
        cursor,
      });
      const [, name = id] = /filename="(.+)"/.exec(headers.get('Content-Disposition') ?? '') ?? [];
      files.push(element('a', { href: URL.createObjectURL(body), download: name }, name));
      isProvisional ||= headers.get('Countersign-Provisional') === 'true';
      cursor = headers.get('Countersign-Next-Cursor');
    }
    // Browsers hold back all but the first of several downloads, and the rest would be missed.
    if (files.length === 1) files[0]?.click();
    return element(
      'div',
      { class: 'note good' },
      element(
        'p',
        {},
        files.length === 1
          ? 'Your statement is ready.'
          : `Your statement has ${files.length} parts. Save each one.`,
        isProvisional && ' It runs up to now, so its last few minutes are provisional.',
      ),
      element(
        'ul',
        {},
        files.map((file) => element('li', {}, file)),
      ),
    );
  };

  const download = (): void => {
    if (result.querySelector('.loading')) return;
    for (const { href } of result.querySelectorAll('a')) URL.revokeObjectURL(href);
    fill(result, loaded(fetchParts, 1));
  };
  openDialog(
    'Download a statement',
    text('soft', 'Days are in UTC. Leave them blank for the whole history.'),
    form(
      download,
      box('pair', field('From', from), field('To', to)),
      field('Format', format),
      result,
      dialogButtons('Download', 'Close'),
    ),
  );
}
