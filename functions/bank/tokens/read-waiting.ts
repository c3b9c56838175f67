// Shows each participant what waits for them. The lists only say where to look: each is weighed afresh.

import type { Objective, Waiting } from '../../../shared/api/actions.js';
import type { Page, Paging } from '../../../shared/api/fields.js';
import { statusAt } from '../../../shared/payments/cheque.js';
import { formatSeconds } from '../../../shared/saproxy/claims.js';
import { CLOCK_SKEW_SECONDS } from '../../../shared/saproxy/limits.js';
import { partyKey } from '../../../shared/saproxy/party.js';
import { partiesOf } from '../../../shared/saproxy/requirement.js';
import { keys, lists } from '../../store/layout.js';
import type { PrincipalRecord } from '../../store/records.js';
import { partyKeysOf } from '../authority/roles.js';
import { viewerOfQuery } from '../authority/viewers.js';
import { collectedConsents, loadCase, weigh } from '../cheques/cheque-case.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { stillValid } from '../core/evidence.js';
import { atMost, idIn, readPage } from '../core/pages.js';
import { findObjective } from '../objectives/objective-access.js';
import { loadObjective, viewObjective } from '../objectives/objective-record.js';

export async function listWaiting(
  attempt: Attempt,
  { name }: PrincipalRecord,
  paging: Paging,
): Promise<Outcome<Page<Waiting>>> {
  const parties = await partyKeysOf(attempt, name);
  const body = await readPage(
    attempt,
    { index: 'list1', partitions: parties.map(lists.waiting) },
    atMost(50, paging),
    async (row) => {
      const item = await (row.key.pk.startsWith('cheque#') ? waitingCheque : waitingObjective)(
        attempt,
        idIn(row),
      );
      if (!item || [...item.agreed, ...item.refused].includes(name)) return undefined;
      return partiesOf(item.missing).some((party) => parties.includes(partyKey(party)))
        ? item
        : undefined;
    },
  );
  return { body };
}

async function waitingCheque(attempt: Attempt, id: string): Promise<Waiting | undefined> {
  const state = await attempt.get(keys.cheque(id));
  if (!state || statusAt(state, attempt.now) !== 'issued') return undefined;
  const [cheque] = await stillValid<'cheque'>(attempt, [id], () => [id]);
  if (!cheque) return undefined;
  const found = await loadCase(attempt, cheque);
  const consents = await collectedConsents(attempt, found);
  const { action, verdict } = weigh(found, consents);
  const { to, object, rights, details = {} } = cheque.claims;
  return {
    kind: 'cheque',
    id,
    from: cheque.signer,
    to,
    object,
    rights,
    details,
    participants: consents[0]?.claims.participants,
    agreed: [...new Set(action.voices.map(({ principal }) => principal))],
    refused: [],
    missing: verdict.allowed ? [] : verdict.missing,
    notBefore: state.nbf > attempt.now + CLOCK_SKEW_SECONDS ? formatSeconds(state.nbf) : undefined,
    expiresAt: formatSeconds(state.exp),
  };
}

async function waitingObjective(attempt: Attempt, id: string): Promise<Waiting | undefined> {
  const record = await attempt.get(keys.objective(id));
  if (!record) return undefined;
  const { version, status, consentTo, consents, request, ...joint } = viewObjective(
    attempt,
    await loadObjective(attempt, record),
  );
  return consents.length > 0 ? { kind: 'objective', ...joint } : undefined;
}

export async function getObjective(
  attempt: Attempt,
  { name }: PrincipalRecord,
  { id, ...named }: { id: string; as?: string; proofs?: string },
): Promise<Outcome<Objective>> {
  const viewer = await viewerOfQuery(attempt, name, named);
  return { body: viewObjective(attempt, await findObjective(attempt, viewer, id, 'id')) };
}
