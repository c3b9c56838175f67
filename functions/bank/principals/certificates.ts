// The root's work: certifying keys, and renewing the certificates of those that the service holds.
import type { PrincipalView } from '../../../shared/api/principals.js';
import {
  DEFAULT_LIFETIME_SECONDS,
  RENEW_WITHIN_SECONDS,
} from '../../../shared/payments/lifetimes.js';
import { formatSeconds } from '../../../shared/saproxy/claims.js';
import { keyIdOf } from '../../../shared/saproxy/keys.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { due, keys, sortable } from '../../store/layout.js';
import type { PrincipalRecord } from '../../store/records.js';
import { create, save, type Write } from '../../store/writes.js';
import type { Attempt } from '../core/bank.js';
import { keepTokens } from '../core/keep-tokens.js';
import { servicePrincipal, signAs } from '../core/signing.js';
import { notify } from '../events/notify.js';

export type PrincipalKey = Pick<PrincipalRecord, 'publicKey' | 'keyName'>;

/** Revoking a key marks them all in one transaction. */
const MAX_LIVE_CERTIFICATES = 20;

export function savePrincipal(principal: PrincipalRecord): Write {
  const { name, keyName, revoked, exp } = principal;
  const renewed = keyName !== undefined && !revoked && !name.startsWith('root@');
  return save(
    keys.principal(name),
    principal,
    renewed ? { due: due.certificates(), dueAt: sortable(exp - RENEW_WITHIN_SECONDS) } : undefined,
  );
}

/** Has the root certify a key: the principal's present one again, or one that was never used before. */
export async function certify(
  attempt: Attempt,
  name: string,
  key: PrincipalKey,
  before: PrincipalRecord | undefined,
  apiKeyHash = before?.apiKeyHash,
): Promise<{ principal: PrincipalRecord; writes: Write[] }> {
  const keyId = keyIdOf(key.publicKey);
  const writes: Write[] = [];
  if (before && keyIdOf(before.publicKey) === keyId) {
    if (before.revoked) refuse('revoked', `the key of ${name} is revoked, so it needs a new one`);
  } else {
    if (await attempt.get(keys.publicKey(keyId)))
      refuse('already_exists', 'this key has been certified before', { field: 'enrolment' });
    writes.push(create(keys.publicKey(keyId), { owner: name }));
  }
  const live = before?.certificates.filter(({ exp }) => exp > attempt.now) ?? [];
  if (live.filter((each) => each.keyId === keyId).length >= MAX_LIVE_CERTIFICATES) {
    refuse('too_large', `this key already has ${MAX_LIVE_CERTIFICATES} certificates in date`);
  }

  const root = await servicePrincipal(attempt, 'root');
  const exp = Math.min(attempt.now + DEFAULT_LIFETIME_SECONDS.certificate, root.exp);
  const { top } = await signAs(
    attempt,
    root,
    { kind: 'certificate', to: name, key: key.publicKey },
    { exp },
  );
  const version = (before?.version ?? 0) + 1;
  const principal: PrincipalRecord = {
    version,
    name,
    publicKey: key.publicKey,
    keyName: key.keyName,
    certificate: top.token.text,
    exp,
    revoked: false,
    certificates: [...live, { id: top.id, keyId, exp }],
    apiKeyHash,
  };
  writes.push(
    savePrincipal(principal),
    ...(await keepTokens(attempt, [top])),
    ...notify(attempt, [name], 'principal.certified', { kind: 'principal', id: name, version }),
  );
  return { principal, writes };
}

export function viewPrincipal(
  { name, keyName, certificate, exp, revoked }: PrincipalRecord,
  now: number,
): PrincipalView {
  const inDate = now < exp ? 'active' : 'expired';
  return {
    name,
    custody: keyName ? 'hosted' : 'self-held',
    certificate,
    certificateStatus: revoked ? 'revoked' : inDate,
    certificateExpiresAt: formatSeconds(exp),
  };
}
