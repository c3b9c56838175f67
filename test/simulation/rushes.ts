// Rounds in which rivals rush at one thing. A rush draws `size` operations from its `types`, or else
// gives its own `steps`. `among` narrows the choice of cheques, and `next` is the round to follow.
import { MANDATE_SECONDS } from './operations/grants.js';

const inTurn = (first, ...rest) => first && { ...first, next: inTurn(...rest) };

/** Gives a budget that will run out before the account's funds do. */
function fundAndGrant({ random, world, anyone, account }) {
  const { id, holder, currency } = account();
  const terms = { budget: random.between(100, 150), exp: world.now() + 600 };
  return [
    { type: 'deposit', op: { id, amount: 250, currency } },
    { type: 'grant', op: { by: holder, to: anyone(), accountId: id, currency, ...terms } },
  ];
}

const LISTS = { types: ['listWaiting', 'listWaiting', 'listCheques', 'readTotals'], size: 3 };

const onJoint = (size, ...types) => ({ types, size, joint: true, among: 'account' });
const onWard = (size, ...types) => ({ types, size, ward: true });

/** Signers and their delegates write cheques, and consent while rivals spend the same budgets. */
export const JOINT_CHEQUES = inTurn(
  onJoint(4, 'setAccountPolicy', 'assignRole', 'deposit', 'deposit', 'deposit'),
  onJoint(4, 'mandate', 'mandate', 'mandate', 'deposit'),
  onJoint(4, 'writeCheque'),
  onJoint(8, 'consentToCheque'),
  onJoint(4, 'guarantee', 'guarantee', 'deposit'),
  onJoint(7, 'consentToCheque', 'consentToCheque', 'consentToCheque', 'guarantee'),
  LISTS,
  onJoint(6, 'guarantee', 'guarantee', 'redeem', 'redeem', 'endCheque'),
);

export const JOINT_ACTIONS = inTurn(
  onWard(3, 'setWardPolicy', 'mandate', 'mandate', 'mandate', 'assignRole'),
  onWard(5, 'consentToObjective'),
  onWard(6, 'consentToObjective', 'consentToObjective', 'decide'),
  onWard(6, 'consentToObjective', 'consentToObjective', 'decide', 'readObjective'),
);

/** Two signers who must both agree each give the clerks a budget, and the clerks sign for them. */
function delegateToClerks({ random, world, cast }) {
  const signers = random.shuffled(cast.board).slice(0, 2);
  const terms = { toRole: 'clerk', accountId: cast.joint, currency: 'GBP', isMandate: true };
  const limits = { budget: 200, exp: world.now() + MANDATE_SECONDS };
  return [
    { type: 'setAccountPolicy', op: { id: cast.joint, rules: [{ require: { all: signers } }] } },
    { type: 'deposit', op: { id: cast.joint, amount: 250, currency: 'GBP' } },
    ...signers.map((by) => ({ type: 'mandate', op: { by, ...terms, ...limits } })),
  ];
}

export const SHARED_BUDGETS = inTurn(
  { steps: delegateToClerks },
  onJoint(5, 'writeCheque'),
  onJoint(8, 'consentToCheque'),
  onJoint(6, 'guarantee', 'guarantee', 'redeem'),
);

/** Someone with a hand in an open cheque is suspended, and the cheques go on without them. */
function suspendSigner({ random, cheque, anyone }) {
  const open = cheque(() => true);
  const tokens = open ? [open, ...open.consents, ...open.grants] : [];
  return [{ type: 'suspend', op: { name: random.pick(tokens)?.by ?? anyone() } }];
}

const reinstateAll = ({ m }) =>
  Object.values(m.people)
    .filter(({ suspended }) => suspended)
    .map(({ name }) => ({ type: 'reinstate', op: { name } }));

const SUSPENSION = inTurn(
  { steps: suspendSigner },
  { types: ['writeCheque', 'consentToCheque', 'consentToCheque', 'guarantee', 'redeem'], size: 10 },
  { steps: reinstateAll },
);

/** For one cheque, for one account's funds, and for one budget. */
export const RACES = [
  { types: ['guarantee', 'redeem', 'redeem', 'endCheque', 'readCheque'], among: 'cheque', size: 6 },
  { types: ['guarantee', 'guarantee', 'redeem', 'withdraw'], among: 'account', size: 6 },
  inTurn(
    { steps: fundAndGrant },
    { types: ['writeCheque'], onGrant: 1, size: 5 },
    { types: ['guarantee', 'guarantee', 'redeem'], among: 'grant', size: 8 },
  ),
];

export const RUSHES = [
  ...RACES,
  { types: ['consentToObjective', 'decide', 'decide', 'order'], size: 6 },
  {
    types: ['close', 'deposit', 'withdraw', 'reverse', 'redeem', 'readEvents'],
    spare: true,
    size: 6,
  },
  { types: ['refund', 'refund', 'refund', 'withdraw', 'readAccount'], size: 5 },
  JOINT_CHEQUES,
  JOINT_ACTIONS,
  SHARED_BUDGETS,
  SUSPENSION,
  LISTS,
];
