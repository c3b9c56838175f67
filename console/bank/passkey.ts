// Making a passkey, and having one sign a call. Each failure is a sentence that says what to do.
import {
  assertionHeader,
  challengeInput,
  type FollowUp,
  PASSKEY_ALGORITHMS,
  registrationInput,
} from '../../shared/api/passkey-challenge.js';
import type { NewPasskey, Passkey, RelyingParty } from '../../shared/api/passkeys.js';
import { Refusal } from '../../shared/saproxy/refusal.js';
import { type Call, jsonOf, send } from './http.js';

export interface Touch {
  header: string;
  /** By this computer's clock: when too little of its life is left to send it again. */
  staleAtMs: number;
}

/** No assertion was made, so nothing was sent. The message is for the person, as it stands. */
export class NoTouch extends Refusal {
  constructor(advice: string) {
    super('assertion_required', advice);
  }
}

export const NO_PASSKEYS =
  'This browser cannot use passkeys. Open this page in an up-to-date Chrome, Edge, Firefox or Safari.';

const CANCELLED =
  'The passkey prompt was cancelled or timed out, so nothing was sent. Try again when you are ready.';
const ADVICE: Record<string, string> = {
  NotAllowedError: CANCELLED,
  AbortError: CANCELLED,
  InvalidStateError:
    'That device already has one of your passkeys. Try again with another phone, computer or security key.',
};

const LIFE_SECONDS = 280;
const PROMPT_MS = 180_000;
const FRESH_MS = 240_000;

let lastExp = 0;

export function hasPasskeys(): boolean {
  return typeof globalThis.PublicKeyCredential === 'function';
}

export function relyingParty(): Promise<RelyingParty> {
  return jsonOf(send({ method: 'GET', path: '/v1/relying-party' }));
}

/** With no `passkeys`, the browser offers any that it has for this bank. */
export async function touchFor(
  { method, path, body = '' }: Call,
  idempotencyKey: string,
  passkeys: readonly Passkey[],
  followUp?: FollowUp,
): Promise<Touch> {
  const { realm, id, now } = await relyingParty();
  const staleAtMs = Date.now() + FRESH_MS;
  // Two touches for one call in one second would otherwise be the same assertion.
  const soonest = Math.floor(Date.parse(now) / 1000) + LIFE_SECONDS;
  const exp = lastExp >= soonest && lastExp < soonest + 10 ? lastExp + 1 : soonest;
  lastExp = exp;
  const bodyHash = hex(await sha256(body));
  const terms = { realm, method, path, bodyHash, idempotencyKey, exp, followUp };
  const challenge = await sha256(challengeInput(terms));
  const credential = await prompt(() =>
    navigator.credentials.get({
      publicKey: {
        challenge,
        rpId: id,
        userVerification: 'required',
        allowCredentials: passkeys.map(descriptorOf),
        timeout: PROMPT_MS,
      },
    }),
  );
  const response = credential.response as AuthenticatorAssertionResponse;
  const header = assertionHeader(terms, {
    credentialId: base64Url(credential.rawId),
    authenticatorData: base64Url(response.authenticatorData),
    clientDataJSON: base64Url(response.clientDataJSON),
    signature: base64Url(response.signature),
  });
  return { header, staleAtMs };
}

/** A device keeps one passkey for each person, so one that has any of `others` must make no more. */
export async function makePasskey(
  { name, displayName = name }: { name: string; displayName?: string },
  others: readonly Passkey[],
): Promise<NewPasskey> {
  const { id } = await relyingParty();
  const publicKey: PublicKeyCredentialCreationOptions = {
    rp: { id, name: 'Countersign' },
    user: { id: await sha256(name), name, displayName },
    challenge: await sha256(registrationInput(name)),
    pubKeyCredParams: PASSKEY_ALGORITHMS.map((alg) => ({ type: 'public-key', alg })),
    authenticatorSelection: { residentKey: 'required', userVerification: 'required' },
    excludeCredentials: others.map(descriptorOf),
    attestation: 'none',
    timeout: PROMPT_MS,
  };
  const credential = await prompt(() => navigator.credentials.create({ publicKey }));
  const response = credential.response as AuthenticatorAttestationResponse;
  return {
    clientDataJSON: base64Url(response.clientDataJSON),
    attestationObject: base64Url(response.attestationObject),
  };
}

async function prompt(ask: () => Promise<Credential | null>): Promise<PublicKeyCredential> {
  if (!hasPasskeys()) throw new NoTouch(NO_PASSKEYS);
  const credential = await ask().catch(({ name }: Error) => {
    const other = `This device could not use a passkey (${name}). Try a phone, or a security key with a PIN.`;
    throw new NoTouch(ADVICE[name] ?? other);
  });
  if (!credential) throw new NoTouch(CANCELLED);
  return credential as PublicKeyCredential;
}

function descriptorOf({ credentialId }: Passkey): PublicKeyCredentialDescriptor {
  const bytes = atob(credentialId.replaceAll('-', '+').replaceAll('_', '/'));
  return { type: 'public-key', id: Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)) };
}

function sha256(text: string): Promise<ArrayBuffer> {
  return crypto.subtle.digest('SHA-256', new TextEncoder().encode(text));
}

function hex(bytes: ArrayBuffer): string {
  return Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, '0')).join('');
}

function base64Url(bytes: ArrayBuffer): string {
  const base64 = btoa(String.fromCharCode(...new Uint8Array(bytes)));
  return base64.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}
