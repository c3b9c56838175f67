// One server, a ward. Its policy says who together admit a patient, and its delegates order stores.
import {
  checkIsAskedFor,
  collect,
  hasRacingBudget,
  hasRoom,
  isMet,
  isMetBy,
  offerOf,
  reliedOn,
  rulesOf,
  standing,
} from './consents.js';
import { charge, checkBudgets, keep } from './grants.js';
import { MAYBE } from './model.js';
import { isNamed, rolesIn, seatsOf, setPolicy, voicesOf } from './policies.js';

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
  if (!m.stands(request) || !isMetBy(matter, request.restsOn)) return false;
  const racing = request.restsOn.filter((each) => hasRacingBudget(m, each));
  const rest = request.restsOn.filter((each) => !racing.includes(each));
  return rest.every((each) => hasRoom(each, matter.amount)) && (racing.length === 0 || MAYBE);
}

/** Whenever the live consents meet the policy, the answer has a request that works. True if it is new. */
function expectRequest(m, objective, given) {
  const matter = matterOfObjective(m, objective);
  const earlier = objective.request;
  if (given?.id === earlier?.id && given) {
    m.expect(
      { requestWorks: works(m, matter, earlier) !== false || objective.spent === true },
      { requestWorks: true },
    );
    return false;
  }
  m.expect({ keepsRequest: false }, { keepsRequest: works(m, matter, earlier) === true });
  if (!given) {
    m.expect({ assembled: false }, { assembled: isMet(m, matter) === true });
    m.set(objective, { request: undefined });
    return false;
  }
  const request = {
    id: given.id,
    kind: 'request',
    objective,
    restsOn: reliedOn(m, matter, given.proofs),
  };
  m.expect(
    { requestWorks: works(m, matter, request) !== false, known: given.id in m.tokens },
    { requestWorks: true, known: false },
  );
  m.set(m.tokens, { [request.id]: request });
  m.set(objective, { request });
  return true;
}

export const actionRules = {
  setWardPolicy:
    (m, { server, rules }) =>
    (answer) => {
      m.set(m.ward, { server });
      setPolicy(m, m.ward, rules, answer, server);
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
      const assembled = expectRequest(m, objective, answer.request);
      if (assembled || consent) {
        const askedUnder = objective.request ? 0 : matter.policy.version;
        m.set(objective, { askedUnder, listedAfter: m.round.indexedAfter });
        return m.tell(
          assembled ? 'objective.assembled' : 'objective.consented',
          objective.id,
          server,
        );
      }
      // A repeat has the authority look again, which is a change if it had stopped looking.
      m.set(objective, { repeats: (objective.repeats ?? 0) + 1 });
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
      const names = new Set(
        standing(m, objective)
          .flatMap(voicesOf)
          .map(({ name }) => name),
      );
      m.expect(
        [agreed.toSorted(), refused.toSorted()],
        [[...names].sort(), objective.refusers.toSorted()],
      );
      if (m.isRacing(objective)) return;
      m.expect(status === 'carried_out', objective.spent === true);
      const requestWorks = works(m, matterOfObjective(m, objective), m.tokens[request]) !== false;
      if (request && !objective.spent) m.expect({ requestWorks }, { requestWorks: true });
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
    m.refuse(by !== server, 'not_found');
    m.refuse(request.allowed || objective?.spent, 'already_spent');
    m.refuse(!m.stands(request), 'revoked');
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
