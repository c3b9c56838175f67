import { issue } from '../../../shared/saproxy/issue.js';
import { voicesOf } from '../model/policies.js';
import { REALM } from '../world.js';
import { claimsOf, signed } from './answers.js';
import { chooseNamed, chooseSigner, holderOf } from './policies.js';

const waitsOnJoint = (s) => (cheque) =>
  cheque.account.id === s.cast.joint && cheque.status === 'issued';

/** Only a consent that is signed by hand can start a cheque's list of participants. */
export function chooseListing(s) {
  const { m, random, cast, callers } = s;
  const cheque = s.cheque(waitsOnJoint(s));
  const by = random.pick(cast.board.filter((name) => callers[name].signer && name !== cheque?.by));
  if (!cheque || !waitsOnJoint(s)(cheque) || !by) return undefined;
  const voices = voicesOf(cheque).map(({ name }) => name);
  const participants = [...new Set([...voices, by, chooseNamed(s, cheque.account.policy)])].sort();
  return { id: cheque.id, by, roleIds: m.rolesOf(by).map(({ id }) => id), participants };
}

async function signByHand({ m, callers, world }, { id, by, roleIds, participants }) {
  const { bundle, exp } = m.cheques[id];
  const { object, rights } = claimsOf(bundle);
  const grounds = { proofs: [bundle], as: roleIds.map((role) => m.tokens[role].bundle) };
  const draft = { kind: 'consent', to: `bank@${REALM}`, object, rights, participants, ...grounds };
  return {
    bundle: await issue(callers[by], draft, world.stamp(exp, Math.min(world.now(), exp - 1))),
  };
}

export const consentOperations = {
  consentToCheque: {
    choose(s) {
      const chosen = s.cheque(waitsOnJoint(s));
      if (chosen?.account.id !== s.cast.joint) return undefined;
      const { id, account, grants } = chosen;
      // A second holder of a role can consent on the very grant that the cheque rests on.
      const shared = s.random.pick(grants.filter(({ isMandate }) => isMandate));
      if (shared && s.random.chance(0.3))
        return { id, by: holderOf(s, shared), grantIds: [shared.id] };
      const listed = chosen.consents.at(-1)?.participants;
      const candidate = () =>
        listed && s.random.chance(0.8) ? s.random.pick(listed) : chooseNamed(s, account.policy);
      const [name, other] = [candidate(), candidate()];
      const hasSpoken = [chosen, ...chosen.consents].some(({ by }) => by === name);
      return { id, ...chooseSigner(s, hasSpoken ? other : name, account.id) };
    },
    claim: ({ id, by }) => `consent ${id} ${by}`,
    async perform(s, op) {
      const fields = op.participants
        ? await signByHand(s, op)
        : { cheque: op.id, proofs: op.grantIds, as: op.roleIds };
      const { bundle, missing } = await s.as(op.by).consent(fields);
      const { participants } = claimsOf(bundle);
      return { ...signed(bundle), waits: missing !== undefined, participants };
    },
  },
};
