// What a cheque and an objective have in common: consents are collected until a policy is met.
// Either is seen here as a matter, `{ policy, amount, lead, consents, participants }`, whose `lead`
// holds the cheque if there is one.
import { hasRacingBudget, hasRoom } from './budgets.js';
import { checkHolds, checkWithin, keep } from './grants.js';
import { MAYBE } from './model.js';
import { doesMore, fitting, isNamed, meets, seatsOf, voicesOf } from './policies.js';

export const AUTHORITY = 'joint-authority';

export const rulesOf = ({ policy, amount }) => fitting(policy, amount);

/** `assembledBy` can keep a rule from the authority. It has no bearing on a cheque. */
const usableRules = (matter) =>
  rulesOf(matter).filter(
    ({ assembledBy }) => matter.lead.length > 0 || (assembledBy?.includes(AUTHORITY) ?? true),
  );

export const isMetBy = (matter, consents) =>
  meets(usableRules(matter), [...matter.lead, ...consents], matter.participants);

export const standing = (m, { consents }) =>
  consents.filter((consent) => m.stands(consent) && !m.isDormant(consent));

/** The consents that could be used now: they stand, and every budget beneath them has room. */
export const live = (m, matter, amount = matter.amount) =>
  standing(m, matter).filter((consent) => hasRoom(m, consent, amount));

/** For an answer that charges nothing, and so may have read a racing budget before or after. */
export function isMet(m, matter, consents = standing(m, matter)) {
  const racing = consents.filter((each) => hasRacingBudget(m, each));
  const sure = consents.filter((each) => !racing.includes(each) && hasRoom(m, each, matter.amount));
  return (
    isMetBy(matter, sure) || (racing.length > 0 && isMetBy(matter, [...sure, ...racing]) && MAYBE)
  );
}

export function expectWaits(m, matter, waits) {
  const met = isMet(m, matter);
  if (met !== MAYBE) m.expect({ waits }, { waits: !met });
}

/** The token at its strongest: with the roles that its signer chose, or else with all that it has. */
export function offerOf(m, { by, grantIds = [], roleIds }, amount, recipient) {
  const grants = grantIds.map((id) => m.tokens[id]);
  const chosen = roleIds?.map((id) => m.tokens[id]);
  m.refuse(chosen && !chosen.every(m.stands), 'revoked');
  for (const grant of grants) {
    checkHolds(m, grant, by);
    checkWithin(m, grant, amount, recipient);
  }
  return { by, grants, chosen, roles: (chosen ?? m.rolesOf(by)).map(({ role }) => role) };
}

/** Whether the bank was in a position to pick the right roles for this signer. */
export const couldPickRoles = (m, { policy }, { by }) =>
  !m.hasUnsettledRole(by) && !m.isRacing(policy);

export function allowForRoles(m, { policy }, offer) {
  if (seatsOf(policy.rules).every((seat) => typeof seat === 'string')) return;
  for (const { name } of [{ name: offer.by }, ...voicesOf(offer)]) m.allowForRole(name);
  // A self-held signer picks its roles first, and the policy can change before they are judged.
  m.mayRefuse(offer.roles.length > 0 && m.isRacing(policy), 'not_authorised');
}

/** The roles that were picked for a token must do as much as all of its signer's would have. */
export function expectBestRoles(m, matter, offer, token, others) {
  if (offer.chosen) return m.expect(token.roles, offer.roles);
  if (!couldPickRoles(m, matter, offer) || token.roles.length === offer.roles.length) return;
  const [all, picked] = [offer, token].map((each) => [each, ...others]);
  const rolesLost = doesMore(m, usableRules(matter), all, picked, matter.participants);
  m.expect({ rolesLost }, { rolesLost: false });
}

export function checkIsAskedFor(m, matter, offer, isAskedFor = isNamed(rulesOf(matter), offer)) {
  allowForRoles(m, matter, offer);
  const hasConsented = standing(m, matter).some(({ by }) => by === offer.by);
  m.refuse(!isAskedFor && (!hasConsented || MAYBE), 'not_authorised', 'not_found');
}

/** Returns the consent if it is new. A signer's earlier one will do only if this adds nothing. */
export function collect(m, matter, offer, answer, members) {
  const earlier = standing(m, matter).filter(({ by }) => by === offer.by);
  if (!earlier.some(({ id }) => id === answer.id)) {
    const consent = keep(m, answer, { kind: 'consent', by: offer.by, ...members }, offer.grants);
    const isSame = ({ grants, roles }) =>
      grants[0] === offer.grants[0] && `${roles}` === `${consent.roles}`;
    m.expect({ keptTwice: earlier.some(isSame) }, { keptTwice: false });
    expectBestRoles(m, matter, offer, consent, [...matter.lead, ...live(m, matter)]);
    return consent;
  }
  const usable = live(m, matter);
  const isSure =
    couldPickRoles(m, matter, offer) &&
    ![offer, ...matter.consents].some((each) => hasRacingBudget(m, each));
  if (isSure && hasRoom(m, offer, matter.amount)) {
    const given = [...matter.lead, ...usable];
    const dropped = doesMore(m, usableRules(matter), [...given, offer], given, matter.participants);
    m.expect({ dropped }, { dropped: false });
  }
  return undefined;
}

/** The consents that the bank says it relied on, which must be collected, standing and enough. */
export function reliedOn(m, matter, ids) {
  const consents = standing(m, matter).filter(({ id }) => ids.includes(id));
  m.expect([consents.length, isMetBy(matter, consents)], [ids.length, true]);
  return consents;
}
