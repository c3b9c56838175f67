import type { PolicyVersion } from '../../../shared/api/accounts.js';
import { type Page, type Paging, timestamp } from '../../../shared/api/fields.js';
import { isReserved } from '../../../shared/api/principals.js';
import { ACCOUNT_PREFIX, accountObject } from '../../../shared/saproxy/claims.js';
import { parsePolicy } from '../../../shared/saproxy/feasibility.js';
import { canonicalJson } from '../../../shared/saproxy/json.js';
import { bankOf, type Party, partyKey, realmOf } from '../../../shared/saproxy/party.js';
import { type Policy, qualifyPolicy } from '../../../shared/saproxy/policy.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { partiesOf } from '../../../shared/saproxy/requirement.js';
import type { Ref } from '../../store/item.js';
import { keys, lists } from '../../store/layout.js';
import type { PolicyRecord, PrincipalRecord } from '../../store/records.js';
import { checkCurrency, checkNotClosed, findAccount, noSuchAccount } from '../accounts/funds.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { keepPolicy } from '../core/keep-policy.js';
import { atMost, readPage } from '../core/pages.js';
import { notify } from '../events/notify.js';

export async function accountPolicy(
  { get, realm }: Attempt,
  id: string,
  field = 'id',
): Promise<PolicyRecord> {
  return (
    (await get(keys.policy(bankOf(realm), accountObject(id, realm)))) ?? noSuchAccount(id, field)
  );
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

export function viewPolicy({ object, version, policy, setAtMs }: PolicyRecord): PolicyVersion {
  return { object, version, policy, setAt: timestamp(setAtMs) };
}

/** This bank trusts only its own root, and never consents, so a rule that needs otherwise is dead. */
function readPolicy({ realm }: Attempt, sent: Policy): Policy {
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
  change: Pick<PolicyRecord, 'owner' | 'object' | 'policy' | 'setBy'>,
  recipient: string,
): Promise<Outcome<PolicyVersion>> {
  const { owner, object } = change;
  const current = await attempt.get(keys.policy(owner, object));
  // A PUT has no idempotency key, so this is what makes it safe to repeat.
  if (current && canonicalJson(current.policy) === canonicalJson(change.policy))
    return { body: viewPolicy(current), writes: [] };
  const version = (current?.version ?? 0) + 1;
  const record = { ...change, version, setAtMs: attempt.nowMs };
  const event = notify(attempt, [recipient], 'policy.set', { kind: 'policy', id: object, version });
  return { body: viewPolicy(record), writes: [...keepPolicy(record), ...event] };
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
  for (const [index, { actions, upTo }] of policy.rules.entries()) {
    const field = `rules[${index}].actions`;
    if (!actions.includes('pay'))
      refuse('malformed', `${field} lacks "pay", so the rule could never fit a cheque`, { field });
    if (upTo) checkCurrency(account, upTo.currency, `rules[${index}].upTo.currency`);
  }
  return nextVersion(
    attempt,
    { owner: bankOf(realm), object: accountObject(id, realm), policy, setBy: operator },
    account.holder,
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

/** Every party in a policy, whether as a voice or to assemble. */
export function partiesIn({ rules }: Policy): Party[] {
  return partiesOf(rules.flatMap((rule) => [rule.require, ...(rule.assembledBy ?? [])]));
}
