// Who may read an account. Its `read` rules are stored beside its policy and not in it, so nothing
// that judges a payment, in this release or an earlier one, can take a reader for a signer.
import { isNamed } from '../../../shared/saproxy/authorise.js';
import { partyKey } from '../../../shared/saproxy/party.js';
import { type Policy, type Rule, signersOf } from '../../../shared/saproxy/policy.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { isSeat, partsOf, type Requirement } from '../../../shared/saproxy/requirement.js';
import { actsAs } from '../../../shared/saproxy/tree.js';
import { keys, lists } from '../../store/layout.js';
import type { AccountRecord, PolicyRecord } from '../../store/records.js';
import type { Write } from '../../store/writes.js';
import { accountPosition } from '../accounts/listing.js';
import type { Attempt } from '../core/bank.js';
import { findAccountPolicy, relinkPolicy } from '../core/keep-policy.js';
import { rolesHeldAmong } from './roles.js';
import type { Viewer } from './viewers.js';

type Rules = Pick<PolicyRecord, 'policy' | 'readRules'>;

/** A rule that also has `pay` could be set before there were readers, and gives no reading. */
export function isReadRule({ actions }: Rule): boolean {
  return actions.length === 1 && actions[0] === 'read';
}

export function checkReadRule(rule: Rule, path: string): void {
  const member = (['upTo', 'assembledBy'] as const).find((name) => rule[name]);
  const field = `${path}.${member ?? 'require'}`;
  if (member) refuse('malformed', `${field} has no meaning in a "read" rule`, { field });
  if (hasQuorum(rule.require))
    refuse('malformed', `${field} needs several voices, but a reader reads alone`, { field });
}

function hasQuorum(requirement: Requirement): boolean {
  if (isSeat(requirement)) return false;
  const needed = 'all' in requirement ? requirement.all.length : requirement.atLeast;
  return needed > 1 || partsOf(requirement).some(hasQuorum);
}

export function setReadRulesApart({ rules }: Policy): Rules {
  const readRules = rules.flatMap((rule, index) => (isReadRule(rule) ? [{ index, rule }] : []));
  return {
    policy: { rules: rules.filter((rule) => !isReadRule(rule)) },
    readRules: readRules.length > 0 ? readRules : undefined,
  };
}

/** The policy as it was set. */
export function wholePolicy({ policy, readRules = [] }: Rules): Policy {
  const rules = [...policy.rules];
  for (const { index, rule } of readRules) rules.splice(index, 0, rule);
  return { rules };
}

/** Whether the viewer holds the account, or meets one of its `read` rules at this moment. */
export async function mayReadAccount(
  attempt: Attempt,
  { name, roles: shown = [] }: Viewer,
  id: string,
): Promise<boolean> {
  if ((await attempt.get(keys.account(id)))?.holder === name) return true;
  const record = await findAccountPolicy(attempt, id);
  const rules = (record?.readRules ?? []).map(({ rule }) => rule);
  const found = await rolesHeldAmong(attempt, name, signersOf(rules));
  const roles = [...shown, ...found];
  return isNamed(rules, { is: (party) => actsAs({ signer: name, roles }, party) });
}

/** Puts the account on the lists of its new readers, and takes it off the rest. */
export function relinkReaders(
  account: AccountRecord,
  record: PolicyRecord,
  before?: PolicyRecord,
): Write[] {
  const listsOf = (each?: Rules): string[] =>
    signersOf((each?.readRules ?? []).map(({ rule }) => rule))
      .map(partyKey)
      .map(lists.readable);
  return relinkPolicy(record, accountPosition(account), listsOf(before), listsOf(record));
}
