// What the joint action authority knows of an objective: storing it, weighing it and showing it.

import type { Objective } from '../../../shared/api/actions.js';
import type { EventType } from '../../../shared/api/events.js';
import { objectiveId } from '../../../shared/api/objective-id.js';
import { authorityIn } from '../../../shared/api/principals.js';
import type { ObjectiveTerms } from '../../../shared/drafting/look-ups.js';
import { type Action, actionOf } from '../../../shared/saproxy/action.js';
import { decide, fittingRules, type Verdict } from '../../../shared/saproxy/authorise.js';
import { formatSeconds } from '../../../shared/saproxy/claims.js';
import { consentsOf } from '../../../shared/saproxy/forms.js';
import type { Party } from '../../../shared/saproxy/party.js';
import type { Policy } from '../../../shared/saproxy/policy.js';
import { partiesOf } from '../../../shared/saproxy/requirement.js';
import type { TreeNode } from '../../../shared/saproxy/tree.js';
import { inForce, windowOf } from '../../../shared/saproxy/validity.js';
import { keys, positionOf } from '../../store/layout.js';
import type { ObjectiveRecord } from '../../store/records.js';
import { save, type Write } from '../../store/writes.js';
import { serverPolicy } from '../authority/policies.js';
import { relink } from '../authority/waiting-links.js';
import type { Attempt } from '../core/bank.js';
import { loadTree, stillValid } from '../core/evidence.js';
import { notify } from '../events/notify.js';

type Consent = TreeNode<'consent'>;

export interface ObjectiveCase {
  record: ObjectiveRecord;
  proposal: Consent;
  policy: Policy;
  /** Those that still hold. They may be post-dated (paper, 6). */
  consents: Consent[];
  /** The assembled request, if it still holds and would meet the current policy. */
  request?: TreeNode;
  spent: boolean;
}

export async function loadObjective(
  attempt: Attempt,
  record: ObjectiveRecord,
  known?: Consent,
): Promise<ObjectiveCase> {
  const proposal = known ?? (await loadTree<'consent'>(attempt, record.proposal)).top;
  const [policy, consents, [request], spent] = await Promise.all([
    serverPolicy(attempt, record.server, proposal.claims.object),
    stillValid<'consent'>(attempt, record.consents, () => record.consents),
    stillValid(attempt, record.request ? [record.request] : [], () => record.consents),
    attempt.get(keys.spent(record.server, record.objective)),
  ]);
  const found = {
    record,
    proposal,
    policy: policy?.policy ?? { rules: [] },
    consents,
    spent: spent !== undefined,
  };
  const holds = request && weighObjective(attempt, found, consentsOf(request)).verdict.allowed;
  return { ...found, request: holds ? request : undefined };
}

/** The server that a consent is for: its recipient, or the one that it names to the authority. */
export function serverOf({ realm }: Attempt, { claims }: Consent): string {
  return claims.to === authorityIn(realm) ? (claims.details?.server ?? '') : claims.to;
}

export function objectiveIdOf(attempt: Attempt, consent: Consent): string {
  return objectiveId(serverOf(attempt, consent), consent.claims);
}

export function termsOf({ record, proposal }: ObjectiveCase): ObjectiveTerms {
  const { to, object, rights, details = {}, participants } = proposal.claims;
  return { to: record.server, consentTo: to, object, rights, details, participants };
}

/** The parties whose consent could count. */
export function askedFor({ proposal: { claims }, policy }: ObjectiveCase): Party[] {
  return (
    claims.participants ??
    partiesOf(fittingRules(policy, claims.rights).map((rule) => rule.require))
  );
}

/** How the server's policy would judge a request that the authority put together from `consents`. */
export function weighObjective(
  { realm }: Attempt,
  { proposal, policy }: Pick<ObjectiveCase, 'proposal' | 'policy'>,
  consents: readonly Consent[],
): { action: Action; verdict: Verdict } {
  const authority = authorityIn(realm);
  const action = actionOf(proposal, consents);
  action.voices = consents.flatMap(({ id }) => action.voices.filter(({ token }) => token === id));
  action.assembler = {
    principal: authority,
    is: (party) => party === authority,
    token: '',
    entrusted: consents.every(({ claims }) => claims.to === authority),
  };
  return { action, verdict: decide(policy, action) };
}

export function changeObjective(
  attempt: Attempt,
  before: ObjectiveRecord,
  after: ObjectiveCase,
  type: EventType,
  by: string,
): { record: ObjectiveRecord; writes: Write[] } {
  const record = { ...after.record, version: before.version + 1 };
  const ref = keys.objective(record.id);
  const recipients = [record.server, ...record.parties];
  return {
    record,
    writes: [
      save(ref, record),
      ...relink(ref, positionOf(record.createdAtMs, record.id), before.wanted, record.wanted),
      ...notifyOfObjective(attempt, recipients, type, { ...after, record }, by),
    ],
  };
}

export function notifyOfObjective(
  attempt: Attempt,
  recipients: string[],
  type: EventType,
  { record, proposal }: ObjectiveCase,
  by: string,
): Write[] {
  const { id, version, server, request } = record;
  return notify(
    attempt,
    recipients,
    type,
    { kind: 'objective', id, version },
    { by, to: server, object: proposal.claims.object, request },
  );
}

export function viewObjective(attempt: Attempt, found: ObjectiveCase): Objective {
  const { record, proposal, consents, request, spent } = found;
  const { object, rights, details = {}, participants, to } = proposal.claims;
  const { action, verdict } = weighObjective(attempt, found, consents);
  const missing = verdict.allowed || request || spent ? [] : verdict.missing;
  let status: Objective['status'] =
    missing.length === 0 && fittingRules(found.policy, action).length > 0 ? 'agreed' : 'collecting';
  if (request) status = 'assembled';
  if (spent) status = 'carried_out';
  return {
    id: record.id,
    version: record.version,
    status,
    from: proposal.signer,
    to: record.server,
    consentTo: to,
    object,
    rights,
    details,
    participants,
    agreed: [...new Set(action.voices.map(({ principal }) => principal))],
    refused: record.refused,
    missing,
    consents: consents.map(({ id }) => id),
    request: spent ? record.request : request?.id,
    expiresAt: formatSeconds(
      windowOf(inForce(...(consents.length > 0 ? consents : [proposal]))).exp,
    ),
  };
}
