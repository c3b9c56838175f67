// What the pages before signing in have in common.
import { hasPasskeys, NO_PASSKEYS, relyingParty } from '../bank/passkey.js';
import { type Child, element, link } from '../parts/element.js';
import { brand } from '../parts/icons.js';
import { note } from '../parts/states.js';

export function entrancePage(...cards: Child[]): HTMLElement {
  return element('main', { class: 'entrance stack' }, brand(), cards);
}

/** Why no passkey can work on this page, and what to do about it. */
export async function passkeyObstacle(): Promise<HTMLElement | undefined> {
  const { origin } = await relyingParty();
  if (origin !== location.origin) {
    const there = link(`${origin}/console${location.hash}`, `Continue at ${new URL(origin).host}`);
    return note('pending', `Passkeys do not work at ${location.host}. `, there, '.');
  }
  return hasPasskeys() ? undefined : note('pending', NO_PASSKEYS);
}
