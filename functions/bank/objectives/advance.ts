// Brings an objective up to date. Any look with an API key does that, since a consent can die unseen.
import type { Objective } from '../../../shared/api/actions.js';
import type { RequestOf } from '../../../shared/api/route.js';
import type { issueRoutes } from '../../../shared/api/routes/issue.js';
import { isDirect } from '../../../shared/payments/choose-consents.js';
import { partyKey } from '../../../shared/saproxy/party.js';
import type { ObjectiveRecord, PrincipalRecord } from '../../store/records.js';
import type { Write } from '../../store/writes.js';
import { dormantConsents } from '../authority/collected-consents.js';
import { membersOf } from '../authority/roles.js';
import { viewerOfQuery } from '../authority/viewers.js';
import { type Attempt, isVerdict, type Outcome } from '../core/bank.js';
import { keepTokens } from '../core/keep-tokens.js';
import { assemble } from './assemble.js';
import { findObjective } from './objective-access.js';
import {
  askedFor,
  notifyOfObjective,
  type ObjectiveCase,
  saveObjective,
  viewObjective,
} from './objective-record.js';

/**
 * Assembles a request if the consents allow one and none works, or else asks again for consents if
 * the request has died. `found.record` has any new consent of `by`'s, which `before` lacks.
 */
export async function advance(
  attempt: Attempt,
  before: ObjectiveRecord,
  found: ObjectiveCase,
  by?: string,
): Promise<{ after: ObjectiveCase; writes: Write[] }> {
  const kept = found.consents.filter(({ id }) => !before.consents.includes(id));
  const assembled = await assemble(attempt, found).catch((error: unknown) => {
    // A delegate's sprawling tree must not keep out the consents that would do without it.
    const isTooLarge = isVerdict(error) && error.code === 'too_large';
    if (isTooLarge && kept.every(isDirect) && !found.usable.every(isDirect)) return undefined;
    throw error;
  });
  const request = assembled ?? found.request;
  const asked = askedFor(found);
  const isOpen = !request && !found.spent && found.consents.length > 0 && asked.length > 0;
  const isAsking = isOpen && (before.request !== undefined || before.wanted.length === 0);
  const isNew = found.record !== before;
  if (!isNew && !assembled && !isAsking) return { after: found, writes: [] };

  const dormant = await dormantConsents(attempt, before.consents, found.consents);
  // It stays on the waiting lists while it is assembled, so that it shows again if the request dies.
  const { record, writes } = saveObjective(before, {
    ...found.record,
    consents: [...found.consents, ...dormant].map(({ id }) => id),
    wanted: asked.map(partyKey),
    request: request?.id,
  });
  const after = { ...found, request, record };
  if (assembled || isNew) {
    const type = assembled ? 'objective.assembled' : 'objective.consented';
    writes.push(...notifyOfObjective(attempt, [record.server, ...record.parties], type, after, by));
  }
  if (isAsking) {
    const rest = (await membersOf(attempt, asked)).filter((name) => !record.parties.includes(name));
    writes.push(...notifyOfObjective(attempt, rest, 'consent.wanted', after, by));
  }
  writes.push(...(await keepTokens(attempt, assembled ? [...kept, assembled] : kept)));
  return { after, writes };
}

export async function getObjective(
  attempt: Attempt,
  { name }: PrincipalRecord,
  { id, ...named }: RequestOf<typeof issueRoutes.getObjective>,
): Promise<Outcome<Objective>> {
  const found = await findObjective(attempt, await viewerOfQuery(attempt, name, named), id, 'id');
  if (attempt.readOnly) return { body: viewObjective(attempt, found) };
  const { after, writes } = await advance(attempt, found.record, found).catch((error: unknown) => {
    // An objective can be read even if its request would be too large to sign.
    if (isVerdict(error)) return { after: found, writes: [] };
    throw error;
  });
  return { body: viewObjective(attempt, after), writes };
}
