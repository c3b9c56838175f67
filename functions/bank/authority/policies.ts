import type { PolicyVersion } from '../../../shared/api/accounts.js';
import { type Page, type Paging, timestamp } from '../../../shared/api/fields.js';
import { isReserved } from '../../../shared/api/own-principals.js';
import { ACCOUNT_PREFIX, accountObject } from '../../../shared/saproxy/claims.js';
import { parsePolicy } from '../../../shared/saproxy/feasibility.js';
import { canonicalJson } from '../../../shared/saproxy/json.js';
import { bankOf, partyKey, realmOf } from '../../../shared/saproxy/party.js';
import { type Policy, qualifyPolicy } from '../../../shared/saproxy/policy.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { partiesOf } from '../../../shared/saproxy/requirement.js';
import type { Ref } from '../../store/item.js';
import { keys, lists } from '../../store/layout.js';
import type { PolicyRecord, PrincipalRecord } from '../../store/records.js';
import type { Write } from '../../store/writes.js';
import { checkCurrency, checkNotClosed, findAccount, noSuchAccount } from '../accounts/funds.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { findAccountPolicy, keepPolicy } from '../core/keep-policy.js';
import { atMost, readPage } from '../core/pages.js';
import { notify } from '../events/notify.js';
import {
  checkReadRule,
  isReadRule,
  relinkReaders,
  setReadRulesApart,
  wholePolicy,
} from './readers.js';

export async function accountPolicy(
  attempt: Attempt,
  id: string,
  field = 'id',
): Promise<PolicyRecord> {
  return (await findAccountPolicy(attempt, id)) ?? noSuchAccount(id, field);
}

/** A server's most exact policy for an object: its own, its kind's, or the one for everything. */
export async function serverPolicy(
  { get }: Attempt,
  server: string,
  object: string,
): Promise<PolicyRecord | undefined> {
  if (object.startsWith(ACCOUNT_PREFIX) || server.startsWith('bank@')) return undefined;
  const patterns = [object, `${object.slice(0, object.indexOf(':') + 1)}*`, '*'];
  const records = await Promise.all(patterns.map((pattern) => get(keys.policy(server, pattern))));
  return records.find((record) => record !== undefined);
}

export function viewPolicy(record: PolicyRecord): PolicyVersion {
  const { object, version, setAtMs } = record;
  return { object, version, policy: wholePolicy(record), setAt: timestamp(setAtMs) };
}

/** This bank trusts only its own root, and never consents, so a rule that needs otherwise is dead. */
export function readPolicy({ realm }: Pick<Attempt, 'realm'>, sent: Policy): Policy {
  const policy = parsePolicy(qualifyPolicy(sent, realm));
  for (const [index, rule] of policy.rules.entries()) {
    const field = `rules[${index}].require`;
    for (const key of partiesOf([rule.require]).map(partyKey)) {
      const principal = key.slice(key.lastIndexOf('/') + 1);
      if (realmOf(principal) !== realm || isReserved(principal)) {
        refuse('malformed', `${field} in the policy: ${principal} can never sign here`, { field });
      }
    }
  }
  return policy;
}

async function nextVersion(
  attempt: Attempt,
  change: Pick<PolicyRecord, 'owner' | 'object' | 'policy' | 'readRules' | 'setBy'>,
  recipient: string,
  relink: (record: PolicyRecord, before?: PolicyRecord) => Write[] = () => [],
): Promise<Outcome<PolicyVersion>> {
  const { owner, object } = change;
  const current = await attempt.get(keys.policy(owner, object));
  // A PUT has no idempotency key, so this is what makes it safe to repeat.
  if (current && canonicalJson(wholePolicy(current)) === canonicalJson(wholePolicy(change)))
    return { body: viewPolicy(current), writes: [] };
  const version = (current?.version ?? 0) + 1;
  const record = { ...change, version, setAtMs: attempt.nowMs };
  const event = notify(attempt, [recipient], 'policy.set', { kind: 'policy', id: object, version });
  return {
    body: viewPolicy(record),
    writes: [...keepPolicy(record, current), ...relink(record, current), ...event],
  };
}

export async function setPolicy(
  attempt: Attempt,
  { name }: PrincipalRecord,
  { object, policy }: { object: string; policy: Policy },
): Promise<Outcome<PolicyVersion>> {
  if (object.startsWith(ACCOUNT_PREFIX)) {
    refuse('not_authorised', "only an operator sets an account's policy", { field: 'object' });
  }
  const checked = readPolicy(attempt, policy);
  return nextVersion(attempt, { owner: name, object, policy: checked, setBy: name }, name);
}

export async function setAccountPolicy(
  attempt: Attempt,
  operator: string,
  { id, rules }: Policy & { id: string },
): Promise<Outcome<PolicyVersion>> {
  const { realm } = attempt;
  const policy = readPolicy(attempt, { rules });
  const account = await findAccount(attempt, id);
  checkNotClosed(account);
  for (const [index, rule] of policy.rules.entries()) {
    const [path, field] = [`rules[${index}]`, `rules[${index}].actions`];
    if (isReadRule(rule)) checkReadRule(rule, path);
    else if (!rule.actions.includes('pay'))
      refuse('malformed', `${field} lacks "pay", and is not "read" alone`, { field });
    if (rule.upTo) checkCurrency(account, rule.upTo.currency, `${path}.upTo.currency`);
  }
  if (policy.rules.every(isReadRule)) {
    const field = 'rules[0].actions';
    const rule = `${field} lacks "pay", as every rule does, so nobody could pay from the account`;
    refuse('malformed', rule, { field });
  }
  const object = accountObject(id, realm);
  return nextVersion(
    attempt,
    { owner: bankOf(realm), object, ...setReadRulesApart(policy), setBy: operator },
    account.holder,
    (record, before) => relinkReaders(account, record, before),
  );
}

export async function listPolicies(
  attempt: Attempt,
  { name }: PrincipalRecord,
  paging: Paging,
): Promise<Outcome<Page<PolicyVersion>>> {
  const range = { index: 'list1', partitions: [lists.policies(name)] } as const;
  const body = await readPage(attempt, range, atMost(20, paging), async ({ key }) => {
    const record = await attempt.get(key as Ref<PolicyRecord>);
    return record && viewPolicy(record);
  });
  return { body };
}
