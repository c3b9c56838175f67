import type { Voice } from './action.js';
import { LIMITS } from './limits.js';
import { refuse } from './refusal.js';
import { isSeat, partiesOfSeat, type Requirement, type Seat } from './requirement.js';

/** A requirement as a choice of `need` among voices that fit it and the groups inside it. */
interface Choice {
  need: number;
  options: (Voice | Choice)[];
  /** The fewest voices that could meet it, and the voices that could help. */
  fewest: number;
  helpers: Voice[];
  /** How many more people could help than it needs. Below zero, it cannot be met. */
  spare: number;
}

type Next = (hands: bigint, chosen: Voice[]) => Voice[] | undefined;

/** Shared by all the searches for one decision. */
export interface Effort {
  steps: number;
}

export function fills(voice: Pick<Voice, 'is'>, seat: Seat): boolean {
  return partiesOfSeat(seat).every((party) => voice.is(party));
}

/**
 * Finds voices that meet a requirement with no principal or key counted twice. It backtracks,
 * because a voice that fits two seats may be needed in the second.
 */
export function findQuorum(
  requirement: Requirement,
  voices: readonly Voice[],
  effort: Effort = { steps: 0 },
): Voice[] | undefined {
  const spend = (steps: number): void => {
    effort.steps += steps;
    if (effort.steps > LIMITS.policySteps) {
      refuse('too_large', `matching voices to the policy takes over ${LIMITS.policySteps} steps`);
    }
  };
  const compile = (part: Requirement): Choice => {
    if (isSeat(part)) return compile({ atLeast: 1, of: [part] });
    if ('all' in part) return choiceOf(part.all.length, [], part.all.map(compile));
    const seats = part.of.filter(isSeat);
    spend(seats.length * voices.length);
    const fitting = voices.filter((voice) => seats.some((seat) => fills(voice, seat)));
    const groups = part.of.filter((inner) => !isSeat(inner)).map(compile);
    return choiceOf(part.atLeast, fitting, groups);
  };
  const choose = (
    choice: Choice,
    from: number,
    need: number,
    hands: bigint,
    chosen: Voice[],
    next: Next,
  ): Voice[] | undefined => {
    if (need === 0) return next(hands, chosen);
    for (let index = from; index + need <= choice.options.length; index++) {
      spend(1);
      const option = choice.options[index] as Voice | Choice;
      const found =
        'need' in option
          ? choose(option, 0, option.need, hands, chosen, resume(choice, index + 1, need - 1, next))
          : (hands & option.hands) === 0n &&
            choose(choice, index + 1, need - 1, hands | option.hands, [...chosen, option], next);
      if (found) return found;
    }
    return undefined;
  };
  // Made outside the loop, where most steps only pass over a voice and need no closure.
  const resume =
    (choice: Choice, from: number, need: number, next: Next): Next =>
    (hands, chosen) =>
      choose(choice, from, need, hands, chosen, next);
  const top = compile(requirement);
  if (top.spare < 0) return undefined;
  return choose(top, 0, top.need, 0n, [], (_, chosen) =>
    voices.filter((voice) => chosen.includes(voice)),
  );
}

/**
 * Counts heads before any search, and puts the tightest group first. Otherwise a large board that is
 * one signature short would be tried in every order, and run out of steps.
 */
function choiceOf(need: number, fitting: Voice[], groups: Choice[]): Choice {
  const open = groups.filter(({ spare }) => spare >= 0).sort((a, b) => a.spare - b.spare);
  const sizes = [
    ...fitting.map(() => 1),
    ...open.map(({ fewest }) => fewest).sort((a, b) => a - b),
  ];
  const fewest = sizes.slice(0, need).reduce((sum, size) => sum + size, 0);
  const helpers = [...new Set([...fitting, ...open.flatMap((group) => group.helpers)])];
  const heads = Math.min(
    new Set(helpers.map(({ principal }) => principal)).size,
    new Set(helpers.map(({ signer }) => signer)).size,
  );
  const spare = sizes.length < need ? -1 : heads - fewest;
  return { need, options: [...fitting, ...open], fewest, helpers, spare };
}

/** What an unmet requirement still wants, to tell people. It takes voices as they come. */
export function shortfall(requirement: Requirement, voices: readonly Voice[]): Requirement {
  let taken = 0n;
  const take = (seat: Seat): boolean => {
    const voice = voices.find((each) => (each.hands & taken) === 0n && fills(each, seat));
    taken |= voice?.hands ?? 0n;
    return voice !== undefined;
  };
  const lacking = (part: Requirement): Requirement | undefined => {
    if (isSeat(part)) return take(part) ? undefined : part;
    if ('all' in part) {
      const all = part.all.flatMap((inner) => lacking(inner) ?? []);
      return all.length > 1 ? { all } : all[0];
    }
    let need = part.atLeast;
    const of: Requirement[] = [];
    for (const inner of part.of) {
      if (isSeat(inner) && typeof inner !== 'string') {
        while (need > 0 && take(inner)) need--;
        of.push(inner);
      } else if (need > 0) {
        const rest = lacking(inner);
        if (rest) of.push(rest);
        else need--;
      }
    }
    if (need === 0) return undefined;
    return need === 1 && of.length === 1 ? of[0] : { atLeast: need, of };
  };
  return lacking(requirement) ?? requirement;
}
