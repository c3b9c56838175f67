import type { HeldRole, TokenSummary } from '../../shared/api/tokens.js';
import type { Role } from '../../shared/saproxy/party.js';
import type { Rule } from '../../shared/saproxy/policy.js';
import { refuse } from '../../shared/saproxy/refusal.js';
import type { Requirement } from '../../shared/saproxy/requirement.js';
import { acquaintances, type MyAccount } from '../bank/accounts.js';
import { isSameParty } from '../bank/approvals.js';
import { type Action, confirm } from '../parts/confirm.js';
import { dialogButtons, openDialog } from '../parts/dialog.js';
import { type Child, element } from '../parts/element.js';
import { dayField } from '../parts/fields.js';
import { checked, field, form, isSound, VERBATIM } from '../parts/form.js';
import { person, personInFull } from '../parts/people.js';
import { personField } from '../parts/person-field.js';
import { loaded } from '../parts/states.js';
import type { Session } from '../session.js';
import { flags } from '../words/command.js';
import { partyWords, ruleWords } from '../words/rules.js';
import { dayText, momentText } from '../words/times.js';

/** A role that a rule lets this person assign, in their own name or `as` a role that they hold. */
interface Assignable {
  role: string;
  rule: Rule;
  as?: string;
}

export function askForRole(session: Session, accounts: MyAccount[], rules: Rule[]): void {
  const { api, me } = session;
  const load = async (): Promise<Child> => {
    const [known, held] = await Promise.all([
      acquaintances(api, me.name, accounts),
      api.get('/v1/me/roles'),
    ]);
    return roleForm(session, known, assignable(me.name, held.items, rules));
  };
  openDialog('Assign a role', loaded(load));
}

function rolesIn(wanted: Requirement): Role[] {
  if (typeof wanted === 'string') return [];
  if ('role' in wanted) return [wanted, ...rolesIn(wanted.by)];
  if ('roles' in wanted) return wanted.roles.flatMap(rolesIn);
  return ('all' in wanted ? wanted.all : wanted.of).flatMap(rolesIn);
}

function assignable(me: string, held: HeldRole[], rules: Rule[]): Assignable[] {
  const distinct = new Map(rules.map((rule) => [JSON.stringify(rule), rule]));
  return [...distinct.values()].flatMap((rule) =>
    rolesIn(rule.require).flatMap(({ role, by }) => {
      const as = held.find(({ parties }) => parties.some((party) => isSameParty(party, by)))?.id;
      return by === me || as ? [{ role, rule, as }] : [];
    }),
  );
}

function roleForm(session: Session, known: string[], offered: Assignable[]): HTMLElement {
  const names = [...new Set(offered.map(({ role }) => role))];
  const who = personField(session, 'Person', known);
  const name = element('input', { ...VERBATIM, value: names[0] });
  const readRole = checked(name, (typed) => {
    const role = typed.toLowerCase().replace(/\s+/g, '-');
    return /^[a-z0-9][a-z0-9._-]{0,63}$/.test(role)
      ? role
      : refuse('malformed', 'name the role in letters and digits, as in director');
  });
  const end = dayField('Ends on', 'end', 'In a year, if left blank.');
  const hint =
    names.length > 0
      ? `Your accounts' rules name: ${names.join(', ')}.`
      : "None of your accounts' rules names a role that you assign.";

  const review = async (fields: HTMLFormElement): Promise<void> => {
    await who.learn();
    if (!fields.isConnected || document.querySelector('dialog[open] ~ dialog[open]')) return;
    const [to, role, expiresAt] = [who.read(), readRole(), end.read()];
    if (!isSound(fields) || !to || !role) return;
    const uses = offered.filter((each) => each.role === role);
    const shown = uses.find((each) => each.as)?.as;
    const asked = { to, role, expiresAt, as: shown ? [shown] : undefined };
    confirm(session, {
      identity: ['role', asked],
      question: 'Assign this role?',
      facts: [
        ['Person', personInFull(to)],
        ['Role', role],
        ['Ends', expiresAt ? momentText(expiresAt) : 'In a year'],
      ],
      consequence:
        uses.length > 0
          ? [...new Set(uses.map(({ rule }) => rule))].map((rule) => [ruleWords(rule), ' '])
          : "None of your accounts' rules names this role as assigned by you, so it gives no say in them.",
      label: 'Assign the role',
      controls: { to: who.input, expiresAt: end.input },
      command: ['assign', role, ...flags({ to, as: shown, 'expires-at': expiresAt })],
      async run(key) {
        const given = await session.api.post('/v1/roles', asked, key);
        return { notice: [person(to), ` is ${role} until ${dayText(given.expiresAt)}.`] };
      },
    });
  };
  return form(review, who.node, field('Role', name, hint), end.node, dialogButtons('Review'));
}

export function endRole({ api }: Session, { id, to, role }: TokenSummary): Action {
  return {
    identity: ['revoke', id],
    question: 'End this role?',
    facts: [
      ['Person', partyWords(to)],
      ['Role', role],
    ],
    consequence:
      'Their approvals and allowances in this role stop counting at once. Cheques whose funds are already held are still paid.',
    label: 'End the role',
    look: 'danger',
    command: ['revoke', id],
    async run(key) {
      await api.post('/v1/revocations', { target: id }, key);
      return { notice: [`The role of ${role} has ended for `, partyWords(to), '.'] };
    },
  };
}
