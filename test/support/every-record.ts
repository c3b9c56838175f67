// A short history that leaves every kind of record and token behind, with some business unfinished.
import { createEnrolment, fileSigner, generateKey, sign } from '../../client/index.js';
import { sweep } from '../../functions/bank/cheques/sweep.js';
import { begin } from '../../functions/bank/core/bank.js';
import { newHostedKey } from '../../functions/bank/principals/enrol.js';
import { putAlone } from '../../functions/store/commit.js';
import { keys, positionOf } from '../../functions/store/layout.js';
import { idOf } from '../../shared/saproxy/bundle.js';

const CUSTODY = {
  alice: '',
  bob: 'ES256',
  shop: 'EdDSA',
  acme: '',
  ann: '',
  ben: 'ES256',
  ward: '',
};

export const refused = (call, code) =>
  call.then(
    () => Promise.reject(new Error(`expected ${code}`)),
    (error) => error.code === code || Promise.reject(error),
  );

/** Returns everyone's secrets, and the bundles and ids of what they did. */
export async function writeEveryRecord({ core, operator, client, advance }) {
  const { realm } = core;
  const time = (seconds = 0) => new Date(core.clock() + seconds * 1000);
  const people = {};
  const clients = {};
  for (const [name, algorithm] of Object.entries(CUSTODY)) {
    const key = algorithm ? generateKey(algorithm) : undefined;
    const signer = key && fileSigner(key);
    const enrolment =
      key && (await createEnrolment(`${name}@${realm}`, signer, { notBefore: time() }));
    const { apiKey, certificate } = await operator.enrol({ name, enrolment });
    people[name] = { apiKey, key, certificate };
    clients[name] = client({ apiKey, signer });
  }
  const { alice, bob, shop, acme, ann, ben, ward } = clients;

  for (const id of ['alice', 'bob', 'shop', 'acme', 'ann', 'ben'])
    await operator.openAccount({ id, holder: id, currency: 'GBP', requireGuarantee: id !== 'bob' });
  const deposit = await operator.deposit(
    { id: 'alice', amount: '1000 GBP', reference: 'wages' },
    { idempotencyKey: 'wages' },
  );
  await operator.deposit({ id: 'bob', amount: '100 GBP' });
  await operator.deposit({ id: 'acme', amount: '5000 GBP' });
  const withdrawal = await operator.withdraw({ id: 'acme', amount: '500 GBP' });
  await operator.freezeAccount({ id: 'ann' });
  await operator.closeAccount({ id: 'ben' });

  const cheque = (account, pounds, more) => ({
    account,
    to: 'shop',
    amount: `${pounds} GBP`,
    ...more,
  });
  const paid = await alice.pay(cheque('alice', 125, { reference: 'order 7' }));
  const redemption = await shop.redeem({ bundle: paid.bundle, amount: '120 GBP' });
  const receipt = await alice.getReceipt({ id: paid.cheque });
  const plain = await bob.writeCheque(cheque('bob', 30));
  await shop.redeem({ bundle: plain.bundle });
  const bounced = await bob.writeCheque(cheque('bob', 90));
  await refused(shop.redeem({ bundle: bounced.bundle }), 'insufficient_funds');
  const stopped = await alice.writeCheque(cheque('alice', 11));
  await alice.revoke({ target: stopped.id });
  const declined = await alice.pay(cheque('alice', 12));
  await shop.revoke({ target: declined.cheque });
  const expired = await alice.pay(cheque('alice', 13, { expiresAt: time(100) }));
  const held = await alice.pay(cheque('alice', 50));
  const issued = await alice.writeCheque(cheque('alice', 60));
  const unseen = await sign(
    { signer: fileSigner(people.bob.key), certificate: people.bob.certificate },
    {
      kind: 'cheque',
      to: `shop@${realm}`,
      object: `account:bob@${realm}`,
      rights: { actions: ['pay'], amount: { currency: 'GBP', minor: '700' } },
    },
    { notBefore: time() },
  );
  // The shop spends what it was paid.
  await alice.redeem({ bundle: (await shop.pay(cheque('shop', 5, { to: 'alice' }))).bundle });

  const director = { role: 'director', by: 'acme' };
  const role = await acme.assignRole({ to: 'ann', role: 'director' });
  await acme.assignRole({ to: 'ben', role: 'director' });
  await operator.setAccountPolicy({
    id: 'acme',
    rules: [{ actions: ['pay'], require: { atLeast: 2, of: [director] } }],
  });
  const joint = await ann.writeCheque(cheque('acme', 2000));
  const consent = await ben.consent({ cheque: joint.id });
  await ann.guarantee({ cheque: joint.id });
  await shop.redeem({ cheque: joint.id });
  const waiting = await ann.writeCheque(cheque('acme', 1500));

  const allowance = (budget) => ({
    object: `account:alice@${realm}`,
    rights: { actions: ['pay'], budget },
  });
  const grant = await alice.grant({ to: 'bob', ...allowance('100 GBP') });
  const passedOn = await bob.grant({ to: 'ann', ...allowance('80 GBP'), proofs: [grant.id] });
  const delegated = await ann.pay(cheque('alice', 20, { proofs: [passedOn.id] }));
  await shop.redeem({ bundle: delegated.bundle });
  const heldOnGrant = await ann.pay(cheque('alice', 25, { proofs: [passedOn.id] }));
  const revoked = await alice.grant({ to: 'ben', ...allowance('10 GBP') });
  await alice.revoke({ target: revoked.id });

  await ward.setPolicy({
    object: 'ward:*',
    policy: {
      rules: [
        { actions: ['admit'], require: { all: ['ann', 'ben'] } },
        { actions: ['order'], require: 'ward' },
      ],
    },
  });
  const admit = (patient) => ({
    server: 'ward',
    object: 'ward:beds',
    rights: { actions: ['admit'] },
    details: { patient },
  });
  await ann.consent(admit('Pat'));
  const admitted = await ward.decide({ request: (await ben.consent(admit('Pat'))).request });
  const { objective } = await ann.consent(admit('Sam'));
  await ben.refuseConsent({ id: objective });
  const order = (rights, more) => ({
    object: 'ward:stores',
    rights: { actions: ['order'], ...rights },
    ...more,
  });
  const stores = await ward.grant(order({ budget: '50 GBP' }, { to: 'bob' }));
  const ordered = await bob.request(
    order({ amount: '15 GBP' }, { to: 'ward', proofs: [stores.id] }),
  );
  await ward.decide({ request: ordered.id });
  const uninvited = await shop.request(order({}, { to: 'ward' }));
  await refused(ward.decide({ request: uninvited.id }), 'not_authorised');

  // Alice's key is revoked, and the bank must still honour what it guaranteed before that.
  const suspect = await alice.writeCheque(cheque('alice', 14));
  await alice.guarantee({ cheque: issued.id });
  advance(200);
  await sweep(core);
  await operator.recertify({ name: 'alice', rotate: true });
  await operator.revokeCertificate({ target: idOf(people.alice.certificate) });
  const open = await alice.writeCheque(cheque('alice', 40));
  await alice.listEvents();

  // These two come only of an enrolment that was cut short, and of a thousand entries.
  await newHostedKey(await begin(core), `latecomer@${realm}`);
  const position = positionOf(Date.parse(withdrawal.at), withdrawal.id);
  await putAlone(core.db, {
    put: keys.checkpoint('acme', position),
    item: { balanceMinor: 500000n },
  });

  const ids = Object.entries({
    ...{ deposit, plain, bounced, stopped, joint, waiting, suspect, open, consent, role },
    ...{ grant, passedOn, revoked, stores, admitted, ordered, redemption },
  }).map(([name, { id }]) => [name, id]);
  const guaranteed = Object.entries({ paid, declined, expired, held, delegated, heldOnGrant });
  return {
    people,
    clients,
    ids: Object.fromEntries([
      ...ids,
      ...guaranteed.map(([name, guarantee]) => [name, guarantee.cheque]),
      ['heldToo', issued.id],
      ['objective', objective],
    ]),
    bundles: {
      paid: paid.bundle,
      held: held.bundle,
      heldOnGrant: heldOnGrant.bundle,
      open: open.bundle,
      unseen,
      receipt: receipt.bundle,
      decisionReceipt: admitted.receipt,
      grant: passedOn.bundle,
      role: role.bundle,
    },
  };
}
