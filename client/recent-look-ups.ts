// Lets a payment be drafted with no call to the bank. A wrong guess is refused, and drafted afresh.
import type { HeldRole } from '../shared/api/tokens.js';
import type { LookUps } from '../shared/drafting/look-ups.js';
import { canonicalJson } from '../shared/saproxy/json.js';

/** A role can be renewed, and the old one would cut a guarantee short. */
const ROLES_KEPT_MS = 60_000;
const MAX_ANSWERS = 100;

export interface RecentLookUps {
  /** Answers from memory where it can, and supposes that a signer's name is enough until it is not. */
  guessing(lookUps: LookUps): LookUps;
  /** Asks every time, and remembers the answers. */
  learning(lookUps: LookUps): LookUps;
}

export function recentLookUps(clock: () => number): RecentLookUps {
  const answers = new Map<string, { untilMs: number; answer: unknown }>();
  const needsRoles = new Set<string>();

  const over = (lookUps: LookUps, mayGuess: boolean): LookUps => {
    const recall = async <T>(
      question: unknown[],
      keptMs: number,
      ask: () => Promise<T>,
    ): Promise<T> => {
      const key = canonicalJson(question);
      const known = answers.get(key);
      if (mayGuess && known && clock() < known.untilMs) return known.answer as T;
      const answer = await ask();
      if (answers.size >= MAX_ANSWERS) answers.clear();
      answers.set(key, { untilMs: clock() + keptMs, answer });
      return answer;
    };
    return {
      ...lookUps,
      // An id is a hash, so what it names never changes.
      proof: (id, named) => recall(['proof', id], Infinity, () => lookUps.proof(id, named)),
      role: (id) => recall(['role', id], Infinity, () => lookUps.role(id)),
      heldRoles: (parties) =>
        recall(['held', parties], ROLES_KEPT_MS, () => lookUps.heldRoles(parties)),
      async rolesCalledFor(question): Promise<HeldRole[]> {
        const account = 'account' in question ? question.account : '';
        if (mayGuess && !needsRoles.has(account)) return [];
        const roles = await recall([question], ROLES_KEPT_MS, () =>
          lookUps.rolesCalledFor(question),
        );
        if (roles.length > 0) needsRoles.add(account);
        return roles;
      },
    };
  };
  return {
    guessing: (lookUps) => over(lookUps, true),
    learning: (lookUps) => over(lookUps, false),
  };
}
