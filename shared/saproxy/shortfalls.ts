// Who could still help a policy that is not met.
import type { Action, Voice } from './action.js';
import { fittingRules } from './authorise.js';
import { fewestVoices } from './feasibility.js';
import { canonicalJson } from './json.js';
import { type Party, partyKey } from './party.js';
import type { Policy } from './policy.js';
import { fills, findQuorum, shortfall } from './quorum.js';
import { partiesOfSeat, type Requirement, seatsOf } from './requirement.js';

/** Other ways of seating the voices that are tried for one rule. */
const MAX_RESEATINGS = 16;

/** What an action that the policy refuses still wants. Meeting any one of these is enough. */
export function missingFrom(policy: Policy, action: Action): Requirement[] {
  return unmetBy(policy, action).flatMap((each) => shortfalls(each, action.voices));
}

/** Whether a principal's own consent, in all its roles, would bring an action nearer to being allowed. */
export function couldHelp(
  policy: Policy,
  action: Action,
  principal: string,
  is: (party: Party) => boolean,
): boolean {
  const { voices } = action;
  const isOwn = (voice: Voice): boolean => [voice.principal, voice.signer].includes(principal);
  if (!voices.some(isOwn)) return true;
  // Its name and key are the hands that all its voices share, and that no other voice has.
  let hands = -1n;
  for (const voice of voices) hands &= isOwn(voice) ? voice.hands : ~voice.hands;
  const more = [{ principal, signer: principal, token: '', is, hands }, ...voices];
  const gap = (requirement: Requirement, heard: Voice[]): number =>
    findQuorum(requirement, heard)
      ? 0
      : Math.min(...shortfalls(requirement, heard).map(fewestVoices));
  return unmetBy(policy, action).some((each) => gap(each, more) < gap(each, voices));
}

/** The list of participants comes before any rule. */
function unmetBy(policy: Policy, action: Action): Requirement[] {
  const listed = action.participants && { all: [...action.participants] };
  if (listed && !findQuorum(listed, action.voices)) return [listed];
  // A rule can be met and still refuse, for want of the right assembler.
  return fittingRules(policy, action)
    .map((rule) => rule.require)
    .filter((requirement) => !findQuorum(requirement, action.voices));
}

/** A voice that was seated in one place may fit one that is left empty. Then either would do. */
function shortfalls(requirement: Requirement, voices: readonly Voice[]): Requirement[] {
  const first = shortfall(requirement, voices);
  const moves = seatsOf(first).flatMap((seat) =>
    voices.filter((voice) => fills(voice, seat)).map((voice) => ({ seat, voice })),
  );
  const others = moves.slice(0, MAX_RESEATINGS).map(({ seat, voice }) => {
    const keys = partiesOfSeat(seat).map(partyKey);
    const moved = { ...voice, is: (party: Party) => keys.includes(partyKey(party)) };
    return shortfall(requirement, [moved, ...voices.filter(({ hands }) => !(hands & voice.hands))]);
  });
  const found = [
    ...new Map([first, ...others].map((each) => [canonicalJson(each), each])).values(),
  ];
  const least = Math.min(...found.map(fewestVoices));
  return found.filter((each) => fewestVoices(each) === least);
}
