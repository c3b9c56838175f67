// Roles, grants and requests: signed for a hosted caller or sent by a self-held one, then stored.

import type { RequestOf } from '../../../shared/api/route.js';
import type { issueRoutes } from '../../../shared/api/routes/issue.js';
import type { IssuedToken } from '../../../shared/api/tokens.js';
import { chequeOf } from '../../../shared/saproxy/forms.js';
import { qualify, qualifyParty } from '../../../shared/saproxy/party.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { bundleOf } from '../../../shared/saproxy/tree.js';
import type { PrincipalRecord } from '../../store/records.js';
import { namedByServer } from '../authority/policies.js';
import { register } from '../authority/register.js';
import { findCheque } from '../cheques/cheque-case.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { loadTree } from '../core/evidence.js';
import { openOwn, signAs, stampOf } from '../core/signing.js';
import { authorityOf, grounds } from './grounds.js';

type Fields<K extends keyof typeof issueRoutes> = RequestOf<(typeof issueRoutes)[K]>;

export async function assignRole(
  attempt: Attempt,
  caller: PrincipalRecord,
  fields: Fields<'assignRole'>,
): Promise<Outcome<IssuedToken>> {
  if ('bundle' in fields) return register(attempt, openOwn(attempt, caller, fields.bundle, 'role'));
  const { as } = await grounds(attempt, caller.name, fields);
  const draft = {
    kind: 'role',
    to: qualify(fields.to, attempt.realm),
    role: fields.role,
    as,
  } as const;
  return register(attempt, await signAs(attempt, caller, draft, stampOf(attempt, caller, fields)));
}

export async function grant(
  attempt: Attempt,
  caller: PrincipalRecord,
  fields: Fields<'grant'>,
): Promise<Outcome<IssuedToken>> {
  if ('bundle' in fields)
    return register(attempt, openOwn(attempt, caller, fields.bundle, 'grant'));
  const draft = {
    kind: 'grant',
    to: qualifyParty(fields.to, attempt.realm),
    ...(await authorityOf(attempt, caller, fields)),
  } as const;
  return register(attempt, await signAs(attempt, caller, draft, stampOf(attempt, caller, fields)));
}

export async function request(
  attempt: Attempt,
  caller: PrincipalRecord,
  fields: Fields<'request'>,
): Promise<Outcome<IssuedToken>> {
  if ('bundle' in fields) {
    const tree = openOwn(attempt, caller, fields.bundle, 'request');
    if (chequeOf(tree.top))
      refuse('malformed', 'send a redemption to /v1/redemptions', { token: tree.top.id });
    return register(attempt, tree);
  }
  const to = qualify(fields.to, attempt.realm);
  const authority = await authorityOf(
    attempt,
    caller,
    fields,
    await namedByServer(attempt, to, fields.object),
  );
  const payment = fields.cheque && (await guaranteeOf(attempt, caller, fields.cheque));
  return register(
    attempt,
    await signAs(
      attempt,
      caller,
      { kind: 'request', to, payment, ...authority },
      stampOf(attempt, caller, fields),
    ),
  );
}

async function guaranteeOf(
  attempt: Attempt,
  caller: PrincipalRecord,
  cheque: string,
): Promise<string> {
  const { guarantee } = await findCheque(attempt, caller.name, cheque, 'cheque');
  if (!guarantee) refuse('guarantee_required', 'the cheque is not guaranteed', { token: cheque });
  return bundleOf((await loadTree(attempt, guarantee.id)).top);
}
