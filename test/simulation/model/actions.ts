// One server, a ward. Its policy says who together admit a patient, and its delegates order stores.

import { charge, checkBudgets, dayOf, hasRacingBudget, hasRoom, renews } from './budgets.js';
import {
  checkIsAskedFor,
  collect,
  isMet,
  isMetBy,
  live,
  offerOf,
  reliedOn,
  rulesOf,
  standing,
} from './consents.js';
import { keep } from './grants.js';
import { MAYBE } from './model.js';
import { isNamed, policiesOfRound, rolesIn, seatsOf, setPolicy, voicesOf } from './policies.js';

export const matterOfObjective = (m, { amount, consents, participants }) => ({
  policy: m.ward.policy,
  lead: [],
  amount,
  consents,
  participants,
});

/** Only a decision spends an objective. An answer that races one is let in, and comes to nothing. */
function checkNotSpent(m, objective) {
  m.refuse(objective.spent && (m.isRacing(objective) ? MAYBE : true), 'already_spent');
}

/** Whether the server would allow an assembled request now. */
function works(m, matter, request) {
  if (!m.stands(request) || request.restsOn.some(m.isDormant)) return false;
  if (!isMetBy(matter, request.restsOn)) return false;
  const racing = request.restsOn.filter((each) => hasRacingBudget(m, each));
  const rest = request.restsOn.filter((each) => !racing.includes(each));
  return rest.every((each) => hasRoom(m, each, matter.amount)) && (racing.length === 0 || MAYBE);
}

/**
 * Whenever the live consents meet the policy, an answer has a request that works. Any look at an
 * objective can assemble one, so the model learns of each from the first answer that shows it.
 */
function expectRequest(m, objective, given) {
  if (objective.spent && !given) return;
  const matter = matterOfObjective(m, objective);
  const earlier = objective.request;
  // A request that ran out of an allowance may have been put aside before that renewed. So may
  // one that rested on a suspended signer, before the reinstatement.
  const hasRenewed = earlier?.day !== dayOf(m.now) && earlier?.restsOn.some(renews);
  const serves =
    earlier?.policy === matter.policy &&
    !hasRenewed &&
    !earlier.wasDormant &&
    works(m, matter, earlier) === true;
  if (serves) m.expect(given?.id, earlier.id);
  if (!given) return m.expect({ assembled: false }, { assembled: isMet(m, matter) === true });
  let request = m.tokens[given.id];
  if (!request) {
    const restsOn = reliedOn(m, matter, given.proofs);
    const day = dayOf(m.round.from);
    request = { id: given.id, kind: 'request', objective, restsOn, policy: matter.policy, day };
    m.set(m.tokens, { [request.id]: request });
    m.set(objective, { request });
    m.tell('objective.assembled', request.id, m.ward.server);
  }
  const requestWorks = objective.spent || works(m, matter, request) !== false;
  m.expect({ requestWorks }, { requestWorks: true });
}

export const actionRules = {
  setWardPolicy:
    (m, { server, rules }) =>
    (answer) => {
      m.set(m.ward, { server });
      setPolicy(m, m.ward, { rules }, answer, server);
    },

  consentToObjective(m, { patient, amount, participants, ...op }) {
    const { server } = m.ward;
    const fresh = { patient, amount, participants, consents: [], refusers: [], answered: [] };
    const objective = m.objectives[patient] ?? fresh;
    const matter = matterOfObjective(m, objective);
    m.checkCanSign(op.by);
    const offer = offerOf(m, op, amount, server);
    const isListed = participants?.includes(voicesOf(offer)[0].name);
    m.refuse(isListed === false, 'objective_mismatch', 'not_found');
    // Someone whom the policy names has to start a list of participants.
    const isInvited = isListed && standing(m, matter).length > 0;
    checkIsAskedFor(m, matter, offer, isInvited || isNamed(rulesOf(matter), offer));
    checkNotSpent(m, objective);
    return (answer) => {
      const consent = collect(m, matter, offer, answer);
      m.expect(answer.objective, objective.id ?? answer.objective);
      m.set(m.objectives, { [patient]: objective });
      m.set(objective, {
        id: answer.objective,
        consents: consent ? [...objective.consents, consent] : objective.consents,
        refusers: objective.refusers.filter((name) => name !== op.by),
        answered: [...objective.answered, op.by],
      });
      const subject = `${objective.id} ${op.by}`;
      if (consent) {
        const askedUnder = policiesOfRound(m, matter.policy);
        m.set(objective, { askedUnder, listedAfter: m.round.indexedAfter });
        m.tell('objective.answered', subject, server);
      } else if (answer.request) {
        // A repeat has the authority look again, and is named in the event if that assembles a request.
        m.mayTell('objective.answered', subject, server);
      }
      expectRequest(m, objective, answer.request);
    };
  },

  refuseConsent(m, { by, patient }) {
    const objective = m.objectives[patient];
    const rules = rulesOf(matterOfObjective(m, objective));
    const byRole = m.rolesOf(by).some(({ role }) => rolesIn(rules).includes(role));
    const isAsked = objective.participants?.includes(by) ?? (byRole || seatsOf(rules).includes(by));
    m.allowForRole(by);
    m.refuse(!isAsked && !objective.answered.includes(by), 'not_found');
    if (objective.refusers.includes(by)) return () => {};
    checkNotSpent(m, objective);
    m.refuse(
      standing(m, objective).some((consent) => consent.by === by),
      'already_exists',
    );
    return () => {
      m.set(objective, {
        refusers: [...objective.refusers, by],
        answered: [...objective.answered, by],
      });
      m.tell('objective.refused', objective.id, m.ward.server);
    };
  },

  readObjective:
    (m, { patient }) =>
    ({ agreed, refused, status, request }) => {
      const objective = m.objectives[patient];
      const matter = matterOfObjective(m, objective);
      m.expect(refused.toSorted(), objective.refusers.toSorted());
      if (!m.isRacing(objective)) m.expect(status === 'carried_out', objective.spent === true);
      if (status === 'carried_out') m.expect(objective.spent, true);
      else expectRequest(m, objective, request);
      if (matter.consents.some((each) => hasRacingBudget(m, each))) return;
      const counted = status === 'carried_out' ? standing(m, matter) : live(m, matter);
      const names = new Set(counted.flatMap(voicesOf).map(({ name }) => name));
      m.expect({ agreed: agreed.toSorted() }, { agreed: [...names].sort() });
    },

  order(m, { amount, ...op }) {
    const [{ by }, to] = [op, m.ward.server];
    m.checkCanSign(by);
    const { grants } = offerOf(m, op, amount, to);
    return (answer) => {
      keep(m, answer, { kind: 'request', by, to, amount, exp: grants[0].exp }, grants);
      m.tell('token.issued', answer.id, by, to);
    };
  },

  decide(m, { id, by }) {
    const request = m.tokens[id];
    const { objective } = request;
    const { server, policy } = m.ward;
    const { amount } = objective ?? request;
    const tokens = objective ? request.restsOn : [request];
    m.checkCanCall(by);
    m.refuse(by !== server, 'not_found');
    m.refuse(request.allowed || objective?.spent, 'already_spent');
    m.refuse(!m.stands(request), 'revoked');
    m.refuse(tokens.some(m.isDormant), 'suspended');
    m.refuse(!objective && m.isPast(request.exp), 'expired');
    const met = objective
      ? isMetBy(matterOfObjective(m, objective), tokens)
      : voicesOf(request)[0].name === server;
    m.refuse(!met, 'not_authorised');
    checkBudgets(m, tokens, amount);
    return ({ policyVersion }) => {
      m.expect(policyVersion, policy.version);
      m.set(request, { allowed: true });
      if (objective) m.set(objective, { spent: true, touched: m.round.number });
      charge(m, tokens, amount);
      // All who consented hear the outcome, whether or not the request needed them.
      const settled = objective ? standing(m, objective).filter((each) => !m.isRacing(each)) : [];
      m.tell('action.allowed', id, server, ...[...tokens, ...settled].map((each) => each.by));
    };
  },

  readDecision(m, { id }) {
    m.refuse(!m.tokens[id].allowed, 'not_found');
    return ({ verifies }) => m.expect(verifies, true);
  },
};
