import { timingSafeEqual } from 'node:crypto';
import { sha256 } from '../../../shared/saproxy/token.js';
import type { Attempt } from './bank.js';

/** An API key, an invitation or a session. It carries its owner's name, so one read finds its hash. */
export function newSecret(
  { random }: Pick<Attempt, 'random'>,
  prefix: 'cs' | 'csi' | 'css',
  owner: string,
  id = '',
): { secret: string; secretHash: string } {
  const secret = `${prefix}_${owner.split('@')[0]}_${id}${random(32).toString('hex')}`;
  return { secret, secretHash: sha256(secret) };
}

export function matchesHash(secret: string, hash: string): boolean {
  return timingSafeEqual(Buffer.from(sha256(secret)), Buffer.from(hash));
}
