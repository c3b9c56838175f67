// An invitation is how a person gets a first passkey, and how an operator takes all of them away.
import { timestamp } from '../../../shared/api/fields.js';
import type { Invitation, Invitee, NewPasskey, Session } from '../../../shared/api/passkeys.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { keys } from '../../store/layout.js';
import type { InvitationRecord, KeyringRecord } from '../../store/passkey-records.js';
import type { Write } from '../../store/writes.js';
import { type Attempt, type Outcome, Outdated } from '../core/bank.js';
import { matchesHash, newSecret } from '../core/secrets.js';
import { isSuspended } from '../core/suspended.js';
import { changeKeyring, originOf, takePasskey } from './keyring.js';
import { startSession } from './sessions.js';

export const INVITATION_MS: number = 72 * 3_600_000;

const INVITATION = /^csi_([a-z0-9][a-z0-9._-]{0,63})_[0-9a-f]{64}$/;

/** Emptying the keyring ends every earlier passkey, session and invitation at once. */
export async function newInvitation(
  attempt: Attempt,
  operator: string,
  name: string,
): Promise<{ invitation: Invitation; writes: Write[] }> {
  const before = await attempt.get(keys.keyring(name));
  const { secret, secretHash } = newSecret(attempt, 'csi', name);
  const expiresAtMs = attempt.nowMs + INVITATION_MS;
  const keyringVersion = (before?.version ?? 0) + 1;
  const item: InvitationRecord = { secretHash, keyringVersion, expiresAtMs };
  return {
    invitation: {
      // A browser sends no fragment, so the secret reaches no log.
      url: `${originOf(attempt)}/console#invitation=${secret}`,
      expiresAt: timestamp(expiresAtMs),
    },
    writes: [
      { put: keys.invitation(name), item },
      ...changeKeyring(attempt, before, { name, passkeys: [], change: 'invited', by: operator }),
    ],
  };
}

export async function checkInvitation(
  attempt: Attempt,
  _caller: undefined,
  { invitation }: { invitation: string },
): Promise<Outcome<Invitee>> {
  const { keyring, expiresAtMs } = await findInvitation(attempt, invitation);
  const { name } = keyring;
  const displayName = (await attempt.get(keys.profile(name)))?.displayName;
  return { body: { name, displayName, expiresAt: timestamp(expiresAtMs) } };
}

export async function acceptInvitation(
  attempt: Attempt,
  _caller: undefined,
  { invitation, ...made }: NewPasskey & { invitation: string },
): Promise<Outcome<Session>> {
  const { keyring } = await findInvitation(attempt, invitation);
  const { passkey, writes } = await takePasskey(attempt, keyring, made, { change: 'accepted' });
  const { session, write } = startSession(attempt, keyring.name, passkey.id, passkey.id);
  return { body: session, writes: [...writes, write] };
}

async function findInvitation(
  attempt: Attempt,
  secret: string,
): Promise<{ keyring: KeyringRecord; expiresAtMs: number }> {
  const facts = { field: 'invitation' };
  const unknown = (): never =>
    refuse('not_found', 'this is no invitation, or a newer one has replaced it', facts);
  const name = `${INVITATION.exec(secret)?.[1] ?? unknown()}@${attempt.realm}`;
  const [record, keyring, suspended] = await Promise.all([
    attempt.get(keys.invitation(name)),
    attempt.get(keys.keyring(name)),
    isSuspended(attempt, name),
  ]);
  if (!record || !matchesHash(secret, record.secretHash)) return unknown();
  if (!keyring || keyring.version < record.keyringVersion) throw new Outdated();
  if (keyring.version > record.keyringVersion)
    refuse('already_spent', 'this invitation has been used: sign in, or ask for another', facts);
  if (attempt.nowMs >= record.expiresAtMs)
    refuse('expired', "this invitation has expired: ask the bank's operator for another", facts);
  if (suspended) refuse('suspended', `${name} is suspended: ask the bank's operator`);
  return { keyring, expiresAtMs: record.expiresAtMs };
}
