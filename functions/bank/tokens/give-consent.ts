import { authorityIn } from '../../../shared/api/principals.js';
import type { RequestOf } from '../../../shared/api/route.js';
import type { issueRoutes } from '../../../shared/api/routes/issue.js';
import type { Consent } from '../../../shared/api/tokens.js';
import { mergeDetails } from '../../../shared/saproxy/claims.js';
import { chequeOf, grantsOf } from '../../../shared/saproxy/forms.js';
import { bankOf, qualify } from '../../../shared/saproxy/party.js';
import { beneath, bundleOf, type Tree } from '../../../shared/saproxy/tree.js';
import type { PrincipalRecord } from '../../store/records.js';
import { namedByServer } from '../authority/policies.js';
import { collectedConsents, findCheque, loadCase, signersFor } from '../cheques/cheque-case.js';
import { consentToCheque } from '../cheques/collect-for-cheque.js';
import { type Attempt, isVerdict, type Outcome } from '../core/bank.js';
import { loadTree } from '../core/evidence.js';
import { openOwn, signAs, stampOf } from '../core/signing.js';
import { collect } from '../objectives/collect-for-objective.js';
import { findObjective } from '../objectives/objective-record.js';
import { authorityOf } from './grounds.js';
import { findVisibleTree } from './token-access.js';

type Fields = RequestOf<typeof issueRoutes.consent>;

export async function consent(
  attempt: Attempt,
  caller: PrincipalRecord,
  fields: Fields,
): Promise<Outcome<Consent>> {
  const tree =
    'bundle' in fields
      ? openOwn(attempt, caller, fields.bundle, 'consent')
      : await signConsent(attempt, caller, fields);
  const cheque = chequeOf(tree.top);
  return cheque ? consentToCheque(attempt, tree, cheque) : collect(attempt, tree);
}

async function signConsent(
  attempt: Attempt,
  caller: PrincipalRecord,
  fields: Exclude<Fields, { bundle: string }>,
): Promise<Tree<'consent'>> {
  const { realm } = attempt;
  const stamp = stampOf(attempt, caller, fields);
  if ('cheque' in fields) {
    const state = await asCallerOrDelegator(attempt, caller, fields, (viewer) =>
      findCheque(attempt, viewer, fields.cheque, 'cheque'),
    );
    const { top } = await loadTree<'cheque'>(attempt, state.id);
    const found = await loadCase(attempt, top);
    const { policy } = found.policy;
    const [earlier] = await collectedConsents(attempt, found);
    const { object, rights } = top.claims;
    const { proofs = [], ...authority } = await authorityOf(
      attempt,
      caller,
      { ...fields, object, rights },
      signersFor(policy, state.amount),
    );
    const draft = {
      ...authority,
      to: bankOf(realm),
      proofs: [bundleOf(top), ...proofs],
      participants: earlier?.claims.participants,
    };
    return signAs(
      attempt,
      caller,
      { kind: 'consent', ...draft },
      { ...stamp, exp: stamp.exp ?? Math.min(state.exp, caller.exp) },
    );
  }
  if ('objective' in fields) {
    const { record, proposal } = await asCallerOrDelegator(attempt, caller, fields, (viewer) =>
      findObjective(attempt, viewer, fields.objective, 'objective'),
    );
    const { to, object, rights, details, participants } = proposal.claims;
    const authority = await authorityOf(
      attempt,
      caller,
      { ...fields, object, rights, details },
      await namedByServer(attempt, record.server, object),
    );
    return signAs(attempt, caller, { kind: 'consent', to, participants, ...authority }, stamp);
  }
  const server = qualify('server' in fields ? fields.server : fields.to, realm);
  // The server's name is signed, so that the authority cannot be steered to another.
  const details = 'server' in fields ? mergeDetails(fields.details, { server }) : fields.details;
  const authority = await authorityOf(
    attempt,
    caller,
    { ...fields, details },
    await namedByServer(attempt, details?.server ?? server, fields.object),
  );
  const to = 'server' in fields ? authorityIn(realm) : server;
  const participants = fields.participants?.map((name) => qualify(name, realm));
  return signAs(attempt, caller, { kind: 'consent', to, participants, ...authority }, stamp);
}

/** A delegate may find what it is to consent to if the principal whose voice it has may. */
async function asCallerOrDelegator<T>(
  attempt: Attempt,
  { name }: PrincipalRecord,
  { proofs: [grant] = [] }: { proofs?: string[] },
  find: (viewer: string) => Promise<T>,
): Promise<T> {
  try {
    return await find(name);
  } catch (error) {
    if (!grant || !isVerdict(error)) throw error;
    const { top } = await findVisibleTree(attempt, name, grant, 'proofs', 'grant');
    const origin = beneath([top], grantsOf).find(({ proofs }) => proofs.length === 0);
    return find(origin?.signer ?? name);
  }
}
