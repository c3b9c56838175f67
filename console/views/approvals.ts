import { approvalButtons, faceOf, termsToApprove, titleOf } from '../actions/approving.js';
import { type Approval, readApprovals } from '../bank/approvals.js';
import { box, element, link } from '../parts/element.js';
import { factList } from '../parts/facts.js';
import { person } from '../parts/people.js';
import { empty, listFrame, pagedList } from '../parts/states.js';
import { chequeRow, table } from '../parts/table.js';
import { tabs } from '../parts/tabs.js';
import type { Session, View } from '../session.js';
import { money } from '../words/money.js';
import { missingWords } from '../words/rules.js';
import { step } from './timeline.js';

export function approvalsView(session: Session, isHistory: boolean): View {
  return {
    title: 'Approvals',
    content: [
      tabs('Approvals', isHistory ? '#/waiting/history' : '#/waiting', [
        ['Waiting for you', '#/waiting'],
        ['Approved by you', '#/waiting/history'],
      ]),
      isHistory ? approved(session) : waiting(session),
    ],
  };
}

function approved({ api, me }: Session): HTMLElement {
  const list = pagedList({
    read: (cursor) => api.get('/v1/cheques', { direction: 'consented', cursor }),
    frame: table('cheques'),
    show: (cheque) => chequeRow(cheque, me.name),
    whenEmpty: empty(
      'approval',
      'You have approved nothing yet',
      'Each cheque that you approve is kept here.',
    ),
  });
  return box('panel', list);
}

function waiting(session: Session): HTMLElement {
  return pagedList({
    read: (cursor) => readApprovals(session.api, cursor),
    frame: listFrame('stack wide'),
    show: (item) => card(session, item),
    whenEmpty: box(
      'card',
      empty(
        'tick',
        'Nothing is waiting for you',
        'When someone needs your approval, it appears here.',
      ),
    ),
  });
}

function card(session: Session, item: Approval): HTMLElement {
  const { id, agreed, refused, missing } = item;
  const face = faceOf(session, item);
  const signatures = element(
    'ul',
    { class: 'timeline' },
    agreed.map((name) => step('done', person(name), 'Signed')),
    refused.map((name) => step('ended', person(name), 'Rejected')),
    step('next', ['Approval by ', missingWords(missing)], 'Still needed'),
  );
  return element(
    'li',
    { class: 'card stack approval' },
    box('spread', element('h2', {}, titleOf(item)), face && box('sum', money(face.amount))),
    box('halves', factList(termsToApprove(session, item).slice(face ? 1 : 0)), signatures),
    box(
      'actions',
      approvalButtons(session, item),
      face && link(`#/cheques/${id}`, 'Open the cheque'),
    ),
  );
}
