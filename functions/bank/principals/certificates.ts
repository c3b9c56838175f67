// The root's work: certifying keys, and noting when each certificate next needs attention.
import type { PrincipalView } from '../../../shared/api/principals.js';
import {
  DAY_SECONDS,
  DEFAULT_LIFETIME_SECONDS,
  RENEW_WITHIN_SECONDS,
} from '../../../shared/payments/lifetimes.js';
import { formatSeconds } from '../../../shared/saproxy/claims.js';
import { keyIdOf } from '../../../shared/saproxy/keys.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import type { Placement } from '../../store/item.js';
import { due, keys, sortable } from '../../store/layout.js';
import type { PrincipalRecord } from '../../store/records.js';
import { atVersion, create, save, type Write } from '../../store/writes.js';
import type { Attempt } from '../core/bank.js';
import { versionMarksOf } from '../core/bank-record.js';
import { keepTokens } from '../core/keep-tokens.js';
import { servicePrincipal, signAs } from '../core/signing.js';
import { notify } from '../events/notify.js';

export type PrincipalKey = Pick<PrincipalRecord, 'publicKey' | 'keyName'>;

/**
 * Revoking a key marks all its certificates in one transaction. A renewal that is due may go past
 * this limit: that happens once in 330 days, so it adds three at most.
 */
export const MAX_LIVE_CERTIFICATES = 20;

/** A self-held principal is told this many days before its certificate ends. */
const WARNING_DAYS = [90, 30, 7, 1, 0];

export function savePrincipal(principal: PrincipalRecord): Write[] {
  return [
    save(keys.principal(principal.name), principal, dueOf(principal)),
    ...versionMarksOf(principal),
  ];
}

/**
 * The migration's step for one principal: puts a self-held one that was stored with no place in the
 * `due` index there. It can be repeated, and fails its condition if the record has changed since.
 */
export function backfillExpiryWarning(principal: PrincipalRecord): Write[] {
  const placement = principal.keyName ? undefined : dueOf(principal);
  if (!placement) return [];
  const when = atVersion(principal.version);
  return [{ update: keys.principal(principal.name), set: { ...placement }, when }];
}

function dueOf(principal: PrincipalRecord): Placement | undefined {
  const { name, keyName, revoked, exp } = principal;
  if (revoked || name.startsWith('root@')) return undefined;
  if (keyName) return { due: due.certificates(), dueAt: sortable(exp - RENEW_WITHIN_SECONDS) };
  const at = nextWarningAt(principal);
  return at === undefined ? undefined : { due: due.expiryWarnings(), dueAt: sortable(at) };
}

export function nextWarningAt({ exp, expiryWarnedAt = 0 }: PrincipalRecord): number | undefined {
  return WARNING_DAYS.map((days) => exp - days * DAY_SECONDS).find((at) => at > expiryWarnedAt);
}

/** No certificate outlasts the root, so one that ends with it cannot be improved. */
export function isRenewalDue(
  { exp }: PrincipalRecord,
  root: PrincipalRecord,
  now: number,
): boolean {
  return exp - RENEW_WITHIN_SECONDS <= now && exp < root.exp;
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
  const root = await servicePrincipal(attempt, 'root');
  const isFull = live.filter((each) => each.keyId === keyId).length >= MAX_LIVE_CERTIFICATES;
  if (before && isFull && !isRenewalDue(before, root, attempt.now)) {
    refuse(
      'too_large',
      `this key already has ${MAX_LIVE_CERTIFICATES} certificates in date, and the newest lasts until ${formatSeconds(before.exp)}`,
    );
  }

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
    ...savePrincipal(principal),
    ...(await keepTokens(attempt, [top])),
    ...notify(attempt, [name], 'principal.certified', { kind: 'principal', id: name, version }),
  );
  return { principal, writes };
}

export function statusOf(
  { exp, revoked }: Pick<PrincipalRecord, 'exp' | 'revoked'>,
  now: number,
): PrincipalView['certificateStatus'] {
  if (revoked) return 'revoked';
  return now < exp ? 'active' : 'expired';
}

export function viewPrincipal(
  { name, keyName, certificate, exp, revoked }: PrincipalRecord,
  now: number,
): PrincipalView {
  return {
    name,
    custody: keyName ? 'hosted' : 'self-held',
    certificate,
    certificateStatus: statusOf({ exp, revoked }, now),
    certificateExpiresAt: formatSeconds(exp),
  };
}
