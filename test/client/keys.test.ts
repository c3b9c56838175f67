import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { beforeAll, describe, expect, it } from 'vitest';
import {
  createClient,
  createEnrolment,
  fileSigner,
  generateKey,
  kmsSigner,
} from '../../client/index.js';
import { all, codeOf, gbp, openBank } from '../support/bank.js';
import { mockKms } from '../support/kms.js';

const DAY = 86_400;
const kms = mockKms();
let bank;
beforeAll(async () => {
  bank = await openBank();
});

const SIGNERS = {
  'a hosted key': () => undefined,
  'a P-256 key file': () => fileSigner(generateKey('ES256')),
  'an Ed25519 key file': () => fileSigner(generateKey('EdDSA')),
  'its own KMS key': () => kmsSigner(kms.behave.create().KeyMetadata.Arn, kms.client),
};

const clientOf = ({ apiKey, signer }, options) =>
  createClient({
    url: bank.url,
    fetch: bank.fetch,
    clock: bank.clock,
    retries: 0,
    apiKey,
    signer,
    ...options,
  });

describe.each(Object.keys(SIGNERS))('a principal with %s', (custody) => {
  let [acme, ann, bo] = [];
  async function enrol(label) {
    const account = `${label}-${Object.keys(SIGNERS).indexOf(custody)}`;
    const name = `${account}@${bank.realm}`;
    const signer = await SIGNERS[custody]();
    const enrolment = signer && (await createEnrolment(name, signer, { notBefore: bank.time() }));
    const { apiKey } = await bank.operator.enrol({ name: name.toUpperCase(), enrolment });
    await bank.operator.openAccount({ id: account.toUpperCase(), holder: name, currency: 'gbp' });
    await bank.operator.deposit({ id: account, amount: gbp(10_000) });
    return { ...clientOf({ apiKey, signer }), name, account, apiKey, signer };
  }
  const cheque = (amount = '5 GBP') => ({ account: ann.account, to: bo.name, amount });
  let roles;

  beforeAll(async () => {
    [acme, ann, bo] = await Promise.all(['acme', 'ann', 'bo'].map(enrol));
    roles = await Promise.all(
      [ann, bo].map(({ name }) => acme.assignRole({ to: name, role: 'Director' })),
    );
    await bank.operator.setAccountPolicy({
      id: acme.account,
      rules: [
        { actions: ['pay'], upTo: '100 GBP', require: ann.name },
        { actions: ['pay'], require: { atLeast: 2, of: [{ role: 'director', by: acme.name }] } },
      ],
    });
  });

  it('pays, with names in any case, and is paid in part', async () => {
    const { cheque: id } = await ann.pay({
      account: ann.account.toUpperCase(),
      to: bo.account.toUpperCase(),
      amount: 'gbp 5',
      reference: 'Zoë 注文',
      notBefore: undefined,
    });
    expect(await bo.getCheque({ id })).toMatchObject({
      status: 'guaranteed',
      to: bo.name,
      reference: 'Zoë 注文',
    });
    expect(
      await bo.redeem({
        cheque: id,
        amount: '2 gbp',
        into: bo.account.toUpperCase(),
        bundle: undefined,
      }),
    ).toMatchObject({ amount: gbp(2), into: bo.account });
  });

  it('stops and declines', async () => {
    const [first, second] = [await ann.writeCheque(cheque()), await ann.pay(cheque())];
    expect((await ann.revoke({ bundle: first.bundle })).status).toBe('stopped');
    expect((await bo.revoke({ target: second.cheque })).status).toBe('declined');
  });

  it('shows its role on a joint cheque, and its consent lasts as long as the cheque', async () => {
    const expiresAt = bank.time(90 * DAY);
    const { id } = await ann.writeCheque({
      account: acme.account,
      to: acme.name,
      amount: '500 GBP',
      expiresAt,
    });
    expect((await bo.consent({ cheque: id })).missing).toBeUndefined();
    const guarantee = await ann.guarantee({ cheque: id });
    expect(Date.parse(guarantee.expiresAt)).toBe(Math.floor(expiresAt / 1000) * 1000);
  });

  it('shows no role on its own account where it is enough alone', async () => {
    const rules = [
      { actions: ['pay'], upTo: '100 GBP', require: bo.name },
      { actions: ['pay'], require: { atLeast: 2, of: [{ role: 'director', by: acme.name }] } },
    ];
    await bank.operator.setAccountPolicy({ id: bo.account, rules });
    const showsRole = async (amount) => {
      const { bundle } = await bo.writeCheque({ account: bo.account, to: ann.name, amount });
      return bundle.includes(roles[1].bundle.split('~')[0]);
    };
    expect([await showsRole('5 GBP'), await showsRole('500 GBP')]).toEqual([false, true]);
  });

  it("stops another's cheque in its role", async () => {
    const large = await ann.writeCheque({
      account: acme.account,
      to: acme.name,
      amount: '500 GBP',
    });
    expect((await bo.revoke({ target: large.id })).status).toBe('stopped');
  });

  it('grants to a role, spends from the grant, and revokes it', async () => {
    const { id } = await ann.grant({
      to: { role: 'director', by: acme.account },
      object: `account:${ann.account.toUpperCase()}@${bank.realm}`,
      rights: { actions: ['pay'], budget: '8 GBP', payees: [acme.account] },
    });
    const spend = () => bo.pay({ ...cheque('3 GBP'), to: acme.name, proofs: [id] });
    await spend();
    expect((await bo.getGrant({ id })).remaining).toEqual(gbp(5));
    await ann.revoke({ target: id });
    expect(await codeOf(spend())).toBe('revoked');
  });

  it('consents to an objective, and has it decided', async () => {
    const require = { atLeast: 2, of: [{ role: 'director', by: acme.name }] };
    await acme.setPolicy({
      object: 'minutes',
      policy: { rules: [{ actions: ['approve'], require, assembledBy: ['joint-authority'] }] },
    });
    const { objective } = await ann.consent({
      server: acme.account,
      object: 'minutes',
      rights: { actions: ['approve'] },
    });
    const { request } = await bo.consent({ objective });
    expect((await acme.decide({ request })).voices.toSorted()).toEqual([ann.name, bo.name]);
  });

  it('is refused a misspelt field, and signs nothing', async () => {
    const before = await all(ann.listCheques());
    await expect(ann.writeCheque({ ...cheque(), expires: bank.time(60) })).rejects.toMatchObject({
      code: 'malformed',
      facts: { field: 'expires' },
    });
    expect(await all(ann.listCheques({ limit: 2 }))).toEqual(before);
  });

  it('repeats each call from a new client, later, and nothing happens twice', async () => {
    const twice = async (who, method, input) => {
      const options = { idempotencyKey: randomUUID() };
      const first = await who[method](input, options);
      bank.advance(600);
      expect(await clientOf(who)[method](input, options)).toEqual({ ...first, replayed: true });
      return first;
    };
    const action = { to: bo.name, object: 'report', rights: { actions: ['read'] } };
    const paid = await twice(ann, 'pay', cheque());
    await twice(ann, 'request', { ...action, cheque: paid.cheque });
    await twice(bo, 'redeem', { cheque: paid.cheque });
    await twice(ann, 'assignRole', { to: bo.name, role: 'friend' });
    await twice(ann, 'revoke', { target: (await twice(ann, 'grant', action)).id });
    const joint = await twice(ann, 'writeCheque', {
      account: acme.account,
      to: acme.name,
      amount: '500 GBP',
    });
    await twice(bo, 'consent', { cheque: joint.id });
  });

  it.each([{ amount: '6 GBP' }, { expiresAt: new Date(Date.now() + 9 * DAY * 1000) }])(
    'cannot use a key again for another cheque (%#)',
    async (change) => {
      const options = { idempotencyKey: randomUUID() };
      await ann.writeCheque(cheque(), options);
      expect(await codeOf(ann.writeCheque({ ...cheque(), ...change }, options))).toBe(
        'idempotency_conflict',
      );
    },
  );

  it('makes no further call once aborted', async () => {
    const controller = new AbortController();
    let calls = 0;
    const fetch = (url, init) => {
      calls++;
      controller.abort();
      return bank.fetch(url, init);
    };
    await expect(clientOf(ann, { fetch }).pay(cheque(), controller)).rejects.toMatchObject({
      name: 'AbortError',
    });
    expect(calls).toBe(1);
  });
});

it('refuses a key that is not the certified one', async () => {
  const { apiKey, account, name } = await bank.person('alice', { key: 'ES256' });
  const client = clientOf({ apiKey, signer: fileSigner(generateKey()) });
  expect(await codeOf(client.writeCheque({ account, to: name, amount: '1 GBP' }))).toBe(
    'wrong_signer',
  );
});

it('refuses a KMS key of another kind', async () => {
  kms.keys.set('p384', generateKeyPairSync('ec', { namedCurve: 'P-384' }).privateKey);
  await expect(kmsSigner('p384', kms.client)).rejects.toThrow('P-256');
});

it('does not sign other terms than those of the objective that it was asked to', async () => {
  const [ward, jones, smith] = [
    await bank.person('ward'),
    await bank.person('jones'),
    await bank.person('smith', { key: 'ES256' }),
  ];
  const participants = [smith.name, jones.name];
  const rules = [{ actions: ['admit'], require: { all: participants } }];
  await ward.setPolicy({ object: '*', policy: { rules } });
  const { objective } = await jones.consent({
    server: ward.name,
    object: 'patient:1',
    rights: { actions: ['admit'] },
    participants,
  });
  const fetch = async (url, init) =>
    new Response((await (await bank.fetch(url, init)).text()).replace('patient:1', 'patient:2'));
  expect(await codeOf(clientOf(smith, { fetch }).consent({ objective }))).toBe(
    'objective_mismatch',
  );
  expect(await codeOf(smith.consent({ objective }))).toBe('ok');
});
