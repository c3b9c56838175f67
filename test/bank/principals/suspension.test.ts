import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { auditTable } from '../../../audit/audit.js';
import { createMeter } from '../../../bench/meter.js';
import { deliver } from '../../../functions/webhooks/deliver.js';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';
import { chequeDraft } from '../../support/drafts.js';

const meter = createMeter();
let bank, acme, ann, ben, cat, shop;

beforeEach(async () => {
  bank = await openBank(meter);
  acme = await bank.person('acme', { pounds: 1000, requireGuarantee: false, key: 'ES256' });
  [ann, ben, cat, shop] = await Promise.all(
    ['ann', 'ben', 'cat', 'shop'].map((name) => bank.person(name)),
  );
});
afterEach(async () => expect((await auditTable(bank.core.db)).findings).toEqual([]));

/** The clock moves well past each change, so that the audit gives no benefit of the doubt. */
const change =
  (route) =>
  async ({ name }) => {
    bank.advance(100);
    const principal = await bank.operator[route]({ name });
    bank.advance(100);
    return principal;
  };
const [suspend, reinstate] = [change('suspend'), change('reinstate')];
const allowance = (to, more) => ({
  to: to.name,
  object: acme.object,
  rights: { actions: ['pay'], budget: gbp(100) },
  ...more,
});
const waitingFor = async (person) => (await all(person.listWaiting())).map(({ id }) => id);

async function needTwoDirectors() {
  for (const { name } of [ann, ben, cat]) await acme.assignRole({ to: name, role: 'director' });
  const require = { atLeast: 2, of: [{ role: 'director', by: acme.name }] };
  await bank.operator.setAccountPolicy({
    id: acme.account,
    rules: [{ actions: ['pay'], require }],
  });
}

describe('a suspended principal', () => {
  it('is refused until it is reinstated, and only the holder of its key learns why', async () => {
    expect((await suspend(ann)).suspended).toMatchObject({ by: 'local-operator' });
    const me = async (key) => (await bank.http('GET', '/v1/me', { key })).body;
    expect(await me(ann.apiKey)).toMatchObject({ status: 403, code: 'suspended' });
    expect(await me(`cs_${ann.account}_${'0'.repeat(64)}`)).toMatchObject({ status: 401 });
    await suspend(ann);
    expect(await reinstate(ann)).not.toHaveProperty('suspended');
    await reinstate(ann);
    const types = (await all(ann.listEvents())).map(({ type }) => type);
    expect(types.slice(2)).toEqual(['principal.suspended', 'principal.reinstated']);
  });

  it('stays suspended with a new API key and a new signing key', async () => {
    await suspend(ann);
    await bank.operator.recertify({ name: ann.name, rotate: true });
    const { apiKey } = await bank.operator.replaceApiKey({ name: ann.name });
    expect(await codeOf(bank.client({ apiKey }).me())).toBe('suspended');
  });

  it('has its webhook told of that, and of nothing more', async () => {
    await ann.setWebhook({ url: 'http://127.0.0.1:1/ann' });
    await suspend(ann);
    const outcomeOf = async (type) => {
      const delivery = { recipient: ann.name, event: { id: 'e', type }, tries: 0 };
      return (await deliver(bank.core, async () => ({ status: 200 }), delivery)).outcome;
    };
    expect(await outcomeOf('principal.suspended')).toBe('delivered');
    expect(await outcomeOf('account.deposited')).toBe('unwanted');
    await reinstate(ann);
    expect(await outcomeOf('account.deposited')).toBe('delivered');
  });

  it("cannot be one of the service's own", async () => {
    for (const name of ['root', 'bank', 'joint-authority'])
      expect(await codeOf(suspend({ name }))).toBe('malformed');
    expect(await codeOf(suspend({ name: 'nobody' }))).toBe('not_found');
  });
});

describe('what it signed', () => {
  it('a cheque, stored or not, is neither guaranteed nor paid until it is reinstated', async () => {
    const stored = (await acme.writeCheque(acme.cheque(shop, 1))).bundle;
    const unseen = await acme.sign(chequeDraft(acme, shop, 2));
    await suspend(acme);
    for (const bundle of [stored, unseen]) {
      expect(await codeOf(shop.guarantee({ bundle }))).toBe('suspended');
      expect(await codeOf(shop.redeem({ bundle }))).toBe('suspended');
      expect((await shop.inspect({ bundle })).refusal.code).toBe('suspended');
    }
    await reinstate(acme);
    for (const bundle of [stored, unseen]) await shop.redeem({ bundle });
    expect((await shop.funds()).balance).toBe(3);
  });

  it.each([0, 1])('a grant at link %i of a chain stops all beneath it', async (link) => {
    const first = await acme.grant(allowance(ann));
    const second = await ann.grant(allowance(ben, { proofs: [first.id] }));
    const third = await ben.grant(allowance(cat, { proofs: [second.id] }));
    const fields = acme.cheque(shop, 1, { proofs: [third.id] });
    const { bundle } = await cat.writeCheque(fields);
    await suspend([acme, ann][link]);
    const refusal = { code: 'suspended', facts: { token: [first, second][link].id } };
    await expect(cat.pay(fields)).rejects.toMatchObject(refusal);
    await expect(shop.guarantee({ bundle })).rejects.toMatchObject(refusal);
    await expect(shop.redeem({ bundle })).rejects.toMatchObject(refusal);
    await expect(ben.grant(allowance(shop, { proofs: [second.id] }))).rejects.toMatchObject(
      refusal,
    );
    expect((await cat.getGrant({ id: third.id })).status).toBe('suspended');
    await reinstate([acme, ann][link]);
    expect(await codeOf(cat.pay(fields))).toBe('ok');
  });

  it('a consent is missing again, others are asked, and theirs pays', async () => {
    await needTwoDirectors();
    const { id } = await ann.writeCheque(acme.cheque(shop, 1));
    const dormant = await ben.consent({ cheque: id });
    expect(await waitingFor(cat)).toEqual([]);
    await suspend(ben);
    expect((await ann.getCheque({ id })).missing).toHaveLength(1);
    expect(await all(cat.listWaiting())).toMatchObject([{ id, agreed: [ann.name] }]);
    expect(await codeOf(ann.guarantee({ cheque: id }))).toBe('not_authorised');
    expect(await codeOf(shop.redeem({ cheque: id }))).toBe('not_authorised');
    await cat.consent({ cheque: id });
    expect((await ann.guarantee({ cheque: id })).bundle).not.toContain(
      dormant.bundle.split('~')[0],
    );
  });

  it('a consent does not count when the payee brings it', async () => {
    await needTwoDirectors();
    const payee = await bank.person('payee', { key: 'ES256' });
    const cheque = await ann.writeCheque(acme.cheque(payee, 1));
    const consent = await ben.consent({ cheque: cheque.id });
    const bundle = await payee.sign({
      ...chequeDraft(acme, { name: 'bank@bank.test' }, 1),
      kind: 'request',
      proofs: [cheque.bundle, consent.bundle],
    });
    await suspend(ben);
    expect(await codeOf(payee.redeem({ bundle }))).toBe('suspended');
    await reinstate(ben);
    expect(await codeOf(payee.redeem({ bundle }))).toBe('ok');
  });

  it('a consent counts again on reinstatement, though others have consented meanwhile', async () => {
    const rules = [{ actions: ['pay'], require: { all: [ann.name, ben.name, cat.name] } }];
    await bank.operator.setAccountPolicy({ id: acme.account, rules });
    const { id } = await ann.writeCheque(acme.cheque(shop, 1));
    await ben.consent({ cheque: id });
    await suspend(ben);
    expect(JSON.stringify((await cat.consent({ cheque: id })).missing)).toContain(ben.name);
    await reinstate(ben);
    expect(await codeOf(ann.guarantee({ cheque: id }))).toBe('ok');
  });

  it('a cheque that lacks consents waits for nobody, and takes none', async () => {
    await needTwoDirectors();
    const { id } = await ann.writeCheque(acme.cheque(shop, 1));
    await suspend(ann);
    expect(await waitingFor(ben)).toEqual([]);
    expect(await codeOf(ben.consent({ cheque: id }))).toBe('suspended');
    await reinstate(ann);
    expect(await waitingFor(ben)).toEqual([id]);
  });
});

describe('an objective', () => {
  const open = { object: 'door', rights: { actions: ['open'] } };
  const need = (require) =>
    shop.setPolicy({ object: 'door', policy: { rules: [{ actions: ['open'], require }] } });

  it('is not carried out on its consent, and is assembled again from the rest', async () => {
    await need({ atLeast: 2, of: [ann.name, ben.name, cat.name] });
    const { objective } = await ann.consent({ server: shop.name, ...open });
    const { request } = await ben.consent({ objective });
    await suspend(ben);
    expect(await codeOf(shop.decide({ request }))).toBe('suspended');
    expect(await ann.getObjective({ id: objective })).toMatchObject({
      status: 'collecting',
      agreed: [ann.name],
    });
    expect(await waitingFor(cat)).toEqual([objective]);
    const { voices } = await shop.decide({ request: (await cat.consent({ objective })).request });
    expect(voices.sort()).toEqual([ann.name, cat.name]);
  });

  it('comes back whole on reinstatement', async () => {
    await need({ all: [ann.name, ben.name, cat.name] });
    const { objective } = await ann.consent({ server: shop.name, ...open });
    await suspend(ann);
    expect(await waitingFor(ben)).toEqual([]);
    await reinstate(ann);
    expect(await waitingFor(ben)).toEqual([objective]);
    await suspend(ann);
    await ben.consent({ objective });
    expect((await cat.consent({ objective })).request).toBeUndefined();
    await reinstate(ann);
    const { request } = await cat.getObjective({ id: objective });
    expect(await codeOf(shop.decide({ request }))).toBe('ok');
  });

  it("is no different from its own request, or its delegate's", async () => {
    await need(ann.name);
    const grant = await ann.grant({ to: ben.name, ...open });
    const requests = [
      await ann.request({ to: shop.name, ...open }),
      await ben.request({ to: shop.name, ...open, proofs: [grant.id] }),
    ];
    const decide = () =>
      Promise.all(requests.map(({ id }) => codeOf(shop.decide({ request: id }))));
    await suspend(ann);
    expect(await decide()).toEqual(['suspended', 'suspended']);
    await reinstate(ann);
    expect(await decide()).toEqual(['ok', 'ok']);
  });
});

describe('what stands', () => {
  it('roles that it assigned, so that others spend its account until that is frozen', async () => {
    await needTwoDirectors();
    await suspend(acme);
    const { id } = await ann.writeCheque(acme.cheque(shop, 5));
    await ben.consent({ cheque: id });
    await shop.redeem({ bundle: (await ann.guarantee({ cheque: id })).bundle });
    await bank.operator.freezeAccount({ id: acme.account });
    expect(await codeOf(ann.writeCheque(acme.cheque(shop, 5)))).toBe('account_frozen');
  });

  it("its revocations, and others' right to revoke what rests on it", async () => {
    await needTwoDirectors();
    const stopped = await ann.writeCheque(acme.cheque(shop, 1));
    const left = await ann.writeCheque(acme.cheque(shop, 2));
    await ann.revoke({ target: stopped.id });
    await acme.revoke({ target: (await all(cat.listHeldRoles()))[0].id });
    await Promise.all([ann, acme].map(suspend));
    expect(await codeOf(shop.guarantee({ cheque: stopped.id }))).toBe('stopped');
    expect(await codeOf(cat.writeCheque(acme.cheque(shop, 1)))).toBe('not_authorised');
    expect((await ben.revoke({ target: left.id })).status).toBe('stopped');
  });

  it.each(['hosted', 'ES256'])(
    'a guarantee, though a payee whose key is %s presents the bare cheque',
    async (key) => {
      const payee = await bank.person('payee', { key });
      const grant = await acme.grant(allowance(ann));
      const { id, bundle } = await ann.writeCheque(acme.cheque(payee, 5, { proofs: [grant.id] }));
      await ann.guarantee({ cheque: id });
      for (const person of [acme, ann]) await suspend(person);
      await payee.redeem({ bundle });
      expect((await payee.funds()).balance).toBe(5);
    },
  );

  it('a refund to it, but not one that it signed and left waiting', async () => {
    const { cheque } = await shop.redeem({ bundle: (await acme.pay(acme.cheque(shop, 5))).bundle });
    await suspend(acme);
    expect((await shop.refund({ cheque, amount: gbp(1) })).status).toBe('paid');
    const rules = [{ actions: ['pay'], require: { all: [shop.name, ben.name] } }];
    await bank.operator.setAccountPolicy({ id: shop.account, rules });
    const { id } = await shop.refund({ cheque });
    await ben.consent({ cheque: id });
    await suspend(shop);
    expect(await codeOf(ben.refund({ refund: id }))).toBe('suspended');
    await reinstate(shop);
    expect((await ben.refund({ refund: id })).status).toBe('paid');
  });

  it('a guarantee, whoever beneath it is suspended, in two rounds of reads, with its receipt', async () => {
    await needTwoDirectors();
    const clerk = await bank.person('clerk');
    const grant = await ann.grant(
      allowance(clerk, { as: [(await all(ann.listHeldRoles()))[0].id] }),
    );
    const { id } = await clerk.writeCheque(acme.cheque(shop, 5, { proofs: [grant.id] }));
    await ben.consent({ cheque: id });
    const { bundle } = await clerk.guarantee({ cheque: id });
    for (const person of [acme, ann, ben, clerk]) await suspend(person);
    expect((await shop.inspect({ bundle })).refusal).toBeUndefined();
    const { calls } = await meter.during(() => shop.redeem({ bundle }));
    expect(calls).toEqual({ BatchGetItem: 2, TransactWriteItems: 1 });
    expect((await shop.funds()).balance).toBe(5);
    expect((await shop.inspect(await shop.getReceipt({ id }))).refusal).toBeUndefined();
  });
});
