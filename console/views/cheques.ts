import { allItems } from '../bank/pages.js';
import { box, buttonLink } from '../parts/element.js';
import { icon } from '../parts/icons.js';
import { empty, pagedList } from '../parts/states.js';
import { chequeRow, table } from '../parts/table.js';
import { tabs } from '../parts/tabs.js';
import type { Session, View } from '../session.js';

const EXPECTED = {
  written: 'Cheques that you write, or that others draw on accounts that you hold, appear here.',
  received: 'Cheques made out to you appear here.',
};

export function writeChequeLink(account?: string): HTMLElement {
  const href = account ? `#/cheques/new/${account}` : '#/cheques/new';
  return buttonLink(href, [icon('plus'), 'Write a cheque'], 'primary');
}

export async function chequesView(
  { api, me }: Session,
  { direction = 'written', account }: { direction?: keyof typeof EXPECTED; account?: string },
): Promise<View> {
  // The cheques on a person's own accounts are among those written.
  const others = (await allItems((cursor) => api.get('/v1/accounts', { cursor })))
    .filter(({ id, holder }) => holder !== me.name || id === account)
    .map(({ id }): [string, string] => [`All on ${id}`, `#/cheques/account/${id}`]);
  const list = pagedList({
    read: (cursor) =>
      account
        ? api.get('/v1/accounts/{id}/cheques', { id: account, cursor })
        : api.get('/v1/cheques', { direction, cursor }),
    frame: table('cheques'),
    show: (cheque) => chequeRow(cheque, me.name),
    whenEmpty: account
      ? empty('cheque', 'No cheques yet', `Cheques that anyone draws on ${account} appear here.`)
      : empty('cheque', `No cheques ${direction}`, EXPECTED[direction]),
  });
  return {
    title: 'Cheques',
    action: writeChequeLink(account),
    content: [
      tabs('Cheques', account ? `#/cheques/account/${account}` : `#/cheques/${direction}`, [
        ['Written', '#/cheques/written'],
        ['Received', '#/cheques/received'],
        ...others,
      ]),
      box('panel', list),
    ],
  };
}
