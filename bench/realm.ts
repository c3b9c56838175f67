// A realm with no bank behind it, for the measures that need only tokens.
import type { Draft, Signatory } from '../client/verify.js';
import { built } from './built.js';
import { times } from './rounds.js';

const verify = await built<typeof import('../client/verify.js')>('client/verify.js');
const { certify, createRoot, fileSigner, generateKey } = verify;

export const { createVerifier, parsePolicy, sign } = verify;

export const { LIMITS } = await built<typeof import('../shared/saproxy/limits.js')>(
  'shared/saproxy/limits.js',
);

export type Algorithm = 'ES256' | 'EdDSA';

export interface Actor extends Signatory {
  name: string;
}

const root: Signatory = await createRoot('bank.test', fileSigner(generateKey()));

export const roots: string[] = [root.certificate];

const OBJECT = 'account:alice-gbp@bank.test';

export const RIGHTS = { actions: ['pay' as const], amount: { currency: 'GBP', minor: '12500' } };

export async function enrol(label: string, algorithm: Algorithm = 'ES256'): Promise<Actor> {
  const name = `${label}@bank.test`;
  return { name, ...(await certify(root, name, fileSigner(generateKey(algorithm)))) };
}

/** Signs a grant, consent, request or cheque about the one account. */
export function signAbout(
  actor: Actor,
  kind: 'grant' | 'consent' | 'request' | 'cheque',
  to: string,
  claims: object = {},
): Promise<string> {
  return sign(actor, { kind, to, object: OBJECT, rights: RIGHTS, ...claims } as Draft);
}

/** A bundle as a provider gets it. One that was joined in this process would be a rope of strings. */
export function asReceived(text: string): string {
  return Buffer.from(text).toString();
}

/** A measure of a refusal would be a measure of something else. */
export function expectOk(result: { ok: true } | { ok: false; rule: string }): void {
  if (!result.ok) throw new Error(`a bundle that should verify was refused: ${result.rule}`);
}

export const SERVER = 'shop@bank.test';

/**
 * A request on layers of grants, where each grant rests on every one of the layer below. Each layer
 * has its own signer, so every token but the request is shared between branches.
 */
export async function ladder(
  widths: readonly number[],
  signers: readonly Actor[],
  claims?: object,
): Promise<string> {
  const signerOf = (layer: number): Actor => signers[layer % signers.length] as Actor;
  let proofs: string[] = [];
  for (const [layer, width] of widths.entries()) {
    proofs = await Promise.all(
      times(width, () =>
        signAbout(signerOf(layer), 'grant', signerOf(layer + 1).name, { ...claims, proofs }),
      ),
    );
  }
  return asReceived(
    await signAbout(signerOf(widths.length), 'request', SERVER, { ...claims, proofs }),
  );
}
