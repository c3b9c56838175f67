import type { Invitation } from '../../../shared/api/passkeys.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { newInvitation } from '../passkeys/invitations.js';
import { findClient } from './callers.js';

export async function invite(
  attempt: Attempt,
  operator: string,
  fields: { name: string },
): Promise<Outcome<Invitation>> {
  const { name, keyName } = await findClient(attempt, fields.name, 'name');
  const { invitation, writes } = await newInvitation(attempt, operator, name);
  const detail = `${name} holds its own key, so a passkey will let it read but not sign`;
  const warnings = keyName ? undefined : [{ code: 'passkey_cannot_sign', detail }];
  const body = { ...invitation, warnings };
  return { body, bodyOnRepeat: { ...body, url: undefined }, writes };
}
