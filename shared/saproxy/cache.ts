import type { Kind } from './claims.js';
import type { Token } from './token.js';

/**
 * Tokens whose signatures have held. That cannot change, because a token names its signer's
 * certificate by hash. The key is the whole text: the id leaves the signature out.
 */
export interface Memory {
  /** Those of the kinds that come again, up to a limit. */
  cache?: Map<string, Token>;
  /** All of them. Nothing limits it, so it must last for only one call. */
  checked?: Map<string, Token>;
}

const MAX_TOKENS = 2048;
const MAX_TOKEN_BYTES = 2048;

/** Cheques and requests come once, and would only push out what comes again. */
const RECURRING: ReadonlySet<Kind> = new Set(['certificate', 'role', 'grant']);

export function recall({ cache, checked }: Memory, text: string): Token | undefined {
  return cache?.get(text) ?? checked?.get(text);
}

export function remember({ cache, checked }: Memory, token: Token): void {
  checked?.set(token.text, token);
  if (!cache || !RECURRING.has(token.claims.kind) || token.text.length > MAX_TOKEN_BYTES) return;
  if (cache.size >= MAX_TOKENS) cache.delete(cache.keys().next().value ?? '');
  // A slice of a string keeps the whole bundle alive, so the cache takes its own copy.
  const text = Buffer.from(token.text, 'latin1').toString('latin1');
  cache.set(text, freeze({ ...token, text }));
}

/** Callers see these claims in every later tree, and must not be able to edit them. */
function freeze<T extends object>(value: T): T {
  for (const member of Object.values(value)) if (typeof member === 'object') freeze(member);
  return Object.freeze(value);
}
