import { refuse } from '../../../shared/saproxy/refusal.js';
import { keys } from '../../store/layout.js';
import type { Get } from '../../store/reader.js';
import type { Bank } from '../core/bank.js';
import { isSuspended } from '../core/suspended.js';
import { createRateLimiter } from './rate-limit.js';

/** `proof` is the check of the caller's key. Nothing is said of `name`, or counted, until that holds. */
export type Admit = <T>(get: Get, name: string, proof: Promise<T>) => Promise<T>;

/** Turns away a caller that is suspended or over its rate. It reads in the same round as `proof`. */
export function createAdmit(bank: Bank): Admit {
  const limit = createRateLimiter(bank);
  return async (get, name, proof) => {
    const [proved, suspended, profile, rate] = await Promise.all([
      proof,
      isSuspended({ get }, name),
      get(keys.profile(name)),
      get(keys.rate(name)),
    ]);
    if (suspended) refuse('suspended', `${name} is suspended: ask the bank's operator`);
    const callsPerSecond = profile?.callsPerSecond ?? bank.callsPerSecond;
    if (callsPerSecond) await limit(name, callsPerSecond, rate);
    return proved;
  };
}
