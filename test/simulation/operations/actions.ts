import { claimsOf, dateOf, money, secondsOf, signed } from './answers.js';
import { BEDS, STORES } from './grants.js';
import { chooseNamed, chooseRules, chooseSigner, inApiTerms } from './policies.js';

async function requestOf({ as, cast }, id) {
  return id && { id, proofs: claimsOf((await as(cast.server).getRequest({ id })).bundle).proofs };
}

export const actionOperations = {
  setWardPolicy: {
    choose: (s) => ({ server: s.cast.server, rules: chooseRules(s) }),
    claim: () => 'ward policy',
    perform: (s, { server, rules }) =>
      s.as(server).setPolicy({
        object: 'ward:*',
        policy: {
          rules: [...inApiTerms(s, 'admit', rules), { actions: ['order'], require: server }],
        },
      }),
  },

  consentToObjective: {
    choose(s) {
      const { m, random } = s;
      const admission = random.pick(s.focus.admissions);
      const { participants } = admission;
      const name =
        participants && random.chance(0.9)
          ? random.pick(participants)
          : chooseNamed(s, m.ward.policy);
      return { ...chooseSigner(s, name), ...admission, byId: random.chance(0.5) };
    },
    claim: ({ by, patient }) => `answer ${patient} ${by}`,
    async perform(s, { by, patient, amount, participants, ...op }) {
      const { m, as } = s;
      const { server } = s.cast;
      const known = op.byId && m.objectives[patient]?.id;
      const rights = { actions: ['admit'], amount: money(amount) };
      const proposal = { server, object: BEDS, rights, details: { patient }, participants };
      const fields = {
        ...(known ? { objective: known } : proposal),
        proofs: op.grantIds,
        as: op.roleIds,
      };
      const { bundle, objective, request: id } = await as(by).consent(fields);
      return { ...signed(bundle), objective, request: await requestOf(s, id) };
    },
  },

  refuseConsent: {
    choose({ m, random, cast, focus }) {
      const { patient } = random.pick(focus.admissions);
      return m.objectives[patient] && { by: random.pick(cast.board), patient };
    },
    claim: ({ by, patient }) => `answer ${patient} ${by}`,
    perform: ({ m, as }, { by, patient }) =>
      as(by)
        .refuseConsent({ id: m.objectives[patient].id })
        .then(() => ({})),
  },

  readObjective: {
    choose({ m, random, focus }) {
      const { patient } = random.pick(focus.admissions);
      return m.objectives[patient] && { patient };
    },
    async perform(s, { patient }) {
      const { m, as, cast } = s;
      const { id } = m.objectives[patient];
      const { agreed, refused, status, request } = await as(cast.server).getObjective({ id });
      return { agreed, refused, status, request: await requestOf(s, request) };
    },
  },

  order: {
    choose({ random, recentTokens, mostly }) {
      const grant = recentTokens('grant').findLast(
        ({ accountId, isMandate }) => !accountId && !isMandate,
      );
      return (
        grant && { by: mostly(grant.to), grantIds: [grant.id], amount: random.between(20, 100) }
      );
    },
    async perform({ as, cast }, { by, grantIds, amount }) {
      const rights = { actions: ['order'], amount: money(amount) };
      const fields = { to: cast.server, object: STORES, rights, proofs: grantIds };
      return signed((await as(by).request(fields)).bundle);
    },
  },

  decide: {
    choose({ random, cast, recentTokens, mostly }) {
      const requests = recentTokens('request');
      const request = random.pick(requests.filter(({ allowed }) => !allowed || random.chance(0.1)));
      return request && { id: request.id, by: mostly(cast.server) };
    },
    async perform({ as }, { id, by }) {
      const { policyVersion, at } = await as(by).decide({ request: id });
      return { policyVersion, at: secondsOf(at) };
    },
  },

  readDecision: {
    choose({ random, recentTokens }) {
      const request = random.pick(recentTokens('request'));
      return request && { id: request.id };
    },
    async perform({ as, world, cast: { server: audience } }, { id }) {
      const { receipt } = await as(audience).getDecision({ id });
      const now = dateOf(world.now());
      return { verifies: world.verifier.verify(receipt, { audience, now }).ok };
    },
  },
};
