import type { RoleHolders } from '../../shared/api/accounts.js';
import type { TokenSummary } from '../../shared/api/tokens.js';
import { askForRole, endRole } from '../actions/roles.js';
import { ACCOUNTS_IN_DETAIL, myAccounts, signingOf } from '../bank/accounts.js';
import { actionButton } from '../parts/confirm.js';
import { button, type Child, element, panel } from '../parts/element.js';
import { icon } from '../parts/icons.js';
import { avatarOf, person, personInFull } from '../parts/people.js';
import { empty, listFrame, pagedList } from '../parts/states.js';
import { line } from '../parts/table.js';
import type { Session, View } from '../session.js';
import { capitalised } from '../words/failures.js';
import { partyWords } from '../words/rules.js';
import { dayText } from '../words/times.js';
import { isLive, tokenBadge } from './allowances.js';

export async function peopleView(session: Session): Promise<View> {
  const { api, me } = session;
  const [accounts, held] = await Promise.all([
    myAccounts(api),
    api.get('/v1/roles', { direction: 'received', limit: 50 }),
  ]);
  const read = accounts.filter(({ funds }) => funds).slice(0, ACCOUNTS_IN_DETAIL);
  const signings = await Promise.all(read.map(({ id }) => signingOf(api, id)));
  const rules = [...signings, ...accounts].flatMap((each) => each.rules);
  const mine = held.items.filter(isLive);
  return {
    title: 'People',
    lead: "An account's rules name roles, such as director. Whoever holds one can do what the rules say.",
    action: button(
      [icon('plus'), 'Assign a role'],
      () => askForRole(session, accounts, rules),
      'primary',
    ),
    content: [
      read.map(
        ({ id, holder }, index) =>
          holder !== me.name && colleagues(id, holder, signings[index]?.holders ?? []),
      ),
      panel(
        'Roles that you have assigned',
        undefined,
        pagedList({
          read: (cursor) => api.get('/v1/roles', { cursor }),
          frame: listFrame('list'),
          show: (role) => assigned(session, role),
          whenEmpty: empty(
            'people',
            'You have assigned no roles',
            'People to whom you give a role appear here.',
          ),
        }),
      ),
      mine.length > 0 &&
        panel('Your roles', undefined, element('ul', { class: 'list' }, mine.map(heldRole))),
    ],
  };
}

function colleagues(account: string, holder: string, holders: readonly RoleHolders[]): Child {
  const lines = holders.flatMap(({ role, names }) =>
    names.map((name) =>
      line(
        avatarOf(name),
        personInFull(name),
        [`${capitalised(role.role)} of `, person(holder)],
        undefined,
      ),
    ),
  );
  return (
    lines.length > 0 && panel(`On ${account}`, undefined, element('ul', { class: 'list' }, lines))
  );
}

function assigned(session: Session, token: TokenSummary): HTMLElement {
  const { to, role = '', expiresAt } = token;
  const isPerson = typeof to === 'string';
  return line(
    isPerson && avatarOf(to),
    isPerson ? personInFull(to) : partyWords(to),
    [capitalised(role), isLive(token) && `, until ${dayText(expiresAt)}`],
    [
      token.status !== 'active' && tokenBadge(token),
      isLive(token) && actionButton(session, 'End role', endRole(session, token)),
    ],
  );
}

function heldRole(token: TokenSummary): HTMLElement {
  const { from, role = '', expiresAt } = token;
  return line(
    avatarOf(from),
    [`${capitalised(role)} of `, person(from)],
    `Until ${dayText(expiresAt)}`,
    tokenBadge(token),
  );
}
