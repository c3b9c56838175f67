import { refuse } from '../../../shared/saproxy/refusal.js';
import { keys } from '../../store/layout.js';
import type { Get } from '../../store/reader.js';
import type { Bank } from '../core/bank.js';
import { isSuspended } from '../core/suspended.js';
import { createRateLimiter } from './rate-limit.js';

/** `proof` is the check of the caller's key. Nothing is said of `name`, or counted, until that holds. */
export type Admit = <T>(get: Get, name: string, proof: Promise<T>) => Promise<T>;

const MAX_LIMITED_KEPT = 10_000;

/** Turns away a caller that is suspended or over its rate. It reads in the same round as `proof`. */
export function createAdmit(bank: Bank): Admit {
  const limit = createRateLimiter(bank);
  // Most callers have no limit, so a count is read early only for those known to have one.
  const limited = new Set<string>();
  return async (get, name, proof) => {
    const [proved, suspended, profile] = await Promise.all([
      proof,
      isSuspended({ get }, name),
      get(keys.profile(name)),
      (bank.callsPerSecond || limited.has(name)) && get(keys.rate(name)),
    ]);
    if (suspended) refuse('suspended', `${name} is suspended: ask the bank's operator`);
    const callsPerSecond = profile?.callsPerSecond ?? bank.callsPerSecond;
    if (!callsPerSecond) return proved;
    if (limited.size >= MAX_LIMITED_KEPT) limited.clear();
    limited.add(name);
    await limit(name, callsPerSecond, await get(keys.rate(name)));
    return proved;
  };
}
