// Signing with the keys that the service holds.
import { DEFAULT_LIFETIME_SECONDS } from '../../../shared/payments/lifetimes.js';
import { idOf } from '../../../shared/saproxy/bundle.js';
import { formatSeconds, type Kind } from '../../../shared/saproxy/claims.js';
import { type Draft, issue, type Stamp } from '../../../shared/saproxy/issue.js';
import { canonicalJson } from '../../../shared/saproxy/json.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import type { Tree } from '../../../shared/saproxy/tree.js';
import { vaultSigner } from '../../keys/vault.js';
import { keys } from '../../store/layout.js';
import type { PrincipalRecord } from '../../store/records.js';
import { type Attempt, vaultOf } from './bank.js';
import { open } from './evidence.js';

export interface Dates {
  notBefore?: string;
  expiresAt?: string;
}

export function newJti({ random }: Pick<Attempt, 'random'>): string {
  return random(16).toString('base64url');
}

export function checkHosted(principal: PrincipalRecord): string {
  if (!principal.keyName) {
    refuse(
      'signature_required',
      `${principal.name} holds its own key, so it must send a bundle that it signed`,
    );
  }
  if (principal.revoked) {
    refuse('revoked', `the key of ${principal.name} is revoked; an operator must rotate it`, {
      token: idOf(principal.certificate),
    });
  }
  return principal.keyName;
}

/** Signs for a hosted principal, and checks the signature before anything can be stored. */
export async function signAs<K extends Kind>(
  attempt: Attempt,
  principal: PrincipalRecord,
  draft: Draft & { kind: K },
  stamp: Partial<Stamp> = {},
): Promise<Tree<K>> {
  const signer = vaultSigner(vaultOf(attempt), checkHosted(principal), principal.publicKey);
  const name = canonicalJson([principal.certificate, draft, stamp]);
  let bundle = attempt.signed.get(name);
  if (!bundle) {
    const nbf = stamp.nbf ?? attempt.now;
    const exp = stamp.exp ?? Math.min(nbf + DEFAULT_LIFETIME_SECONDS[draft.kind], principal.exp);
    bundle = await issue({ signer, certificate: principal.certificate }, draft, {
      nbf,
      exp,
      jti: stamp.jti ?? newJti(attempt),
    });
    attempt.signed.set(name, bundle);
    if (!stamp.jti) attempt.fresh.add(idOf(bundle));
  }
  return open<K>(attempt, bundle);
}

/** Whether an earlier attempt of this same call signed the token. */
export function signedInThisCall({ signed }: Attempt, id: string): boolean {
  return [...signed.values()].some((bundle) => idOf(bundle) === id);
}

/** Turns a caller's dates into claims, refusing those that could never be honoured. */
export function stampOf(
  { now }: Attempt,
  principal: PrincipalRecord,
  { notBefore, expiresAt }: Dates,
): Partial<Stamp> {
  const [nbf, exp] = [notBefore, expiresAt].map((time) =>
    time ? Math.floor(Date.parse(time) / 1000) : undefined,
  );
  const wrong = (field: string, why: string): never =>
    refuse('malformed', `${field} ${why}`, { field });
  const late = `is after the signer's certificate expires, at ${formatSeconds(principal.exp)}`;
  if (nbf !== undefined && nbf < 0) wrong('notBefore', 'is before 1970');
  if (nbf !== undefined && nbf >= principal.exp) wrong('notBefore', late);
  if (exp !== undefined && exp > principal.exp) wrong('expiresAt', late);
  if (exp !== undefined && exp <= Math.max(now, nbf ?? 0))
    wrong('expiresAt', 'must be in the future, and after notBefore');
  return { nbf, exp };
}

/** Opens a bundle whose top the caller must have signed. */
export function openOwn<K extends Kind>(
  attempt: Attempt,
  caller: PrincipalRecord,
  bundle: string,
  kind: K,
): Tree<K> {
  const tree = open(attempt, bundle, kind);
  checkSignedByCaller(caller, tree);
  return tree;
}

export function checkSignedByCaller(caller: PrincipalRecord, { top }: Tree): void {
  if (top.signer !== caller.name) {
    refuse(
      'not_authorised',
      `the ${top.claims.kind} is signed by ${top.signer}, not by the caller`,
      { token: top.id },
    );
  }
}

/** The root, the bank or the joint action authority, ready to sign. */
export async function servicePrincipal(attempt: Attempt, name: string): Promise<PrincipalRecord> {
  const principal = await attempt.get(keys.principal(`${name}@${attempt.realm}`));
  if (!principal || principal.revoked || principal.exp <= attempt.now) {
    refuse(
      'unavailable',
      `${name}@${attempt.realm} has no valid certificate; an operator must renew or rotate it`,
    );
  }
  return principal;
}
