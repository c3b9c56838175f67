import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';

let bank;
beforeAll(async () => {
  bank = await openBank();
});

describe.each(['hosted', 'EdDSA'])('delegated spending with %s keys', (key) => {
  let acme, manager, agent, shop, parent, child;
  beforeEach(async () => {
    [acme, manager, agent, shop] = await Promise.all([
      bank.person('acme', { pounds: 1000, key, requireGuarantee: false }),
      bank.person('manager', { key }),
      bank.person('agent', { key }),
      bank.person('shop', { key }),
    ]);
    parent = await grant(
      acme,
      manager,
      { amount: gbp(100), budget: gbp(300), payees: [shop.account] },
      { details: { project: 'roof' } },
    );
    child = await grant(
      manager,
      agent,
      { budget: gbp(150), final: true },
      { proofs: [parent.id], expiresAt: bank.time(3600) },
    );
  });

  const grant = (from, to, limits, more = {}) =>
    from.grant({
      to: to.name ?? to,
      object: acme.object,
      rights: { actions: ['pay'], ...limits },
      ...more,
    });
  const cheque = (pounds, payee = shop) => acme.cheque(payee, pounds, { proofs: [child.id] });
  const left = () =>
    Promise.all(
      [parent, child].map(async ({ id }) => (await acme.getGrant({ id })).remaining.minor / 100),
    );

  it('charges every budget up the chain, and gives back what is released', async () => {
    const [part, declined] = [
      await agent.pay(cheque(80)),
      await agent.pay(cheque(30)),
      await agent.pay(cheque(40)),
    ];
    expect(await left()).toEqual([150, 0]);
    expect(await codeOf(agent.pay(cheque(1)))).toBe('budget_exceeded');
    await shop.redeem({ bundle: part.bundle, amount: gbp(50) });
    await shop.revoke({ target: declined.cheque });
    expect(await left()).toEqual([210, 60]);
    bank.advance(3700);
    await bank.sweep();
    expect(await left()).toEqual([250, 100]);
    expect(await acme.funds()).toEqual({ balance: 950, held: 0, available: 950 });
  });

  it('charges a plain cheque for what is paid, when it is paid', async () => {
    const { bundle } = await agent.writeCheque(cheque(100));
    expect(await left()).toEqual([300, 150]);
    await shop.redeem({ bundle, amount: gbp(70) });
    expect(await left()).toEqual([230, 80]);
  });

  it('holds the delegate to every inherited limit', async () => {
    expect(await codeOf(agent.pay(cheque(100.01)))).toBe('rights_exceeded');
    expect(await codeOf(agent.pay(cheque(1, agent)))).toBe('rights_exceeded');
    expect(await codeOf(agent.pay(acme.cheque(shop, 1)))).toBe('not_authorised');
    expect(await codeOf(grant(agent, shop, {}, { proofs: [child.id] }))).toBe('rights_exceeded');
    expect(await codeOf(grant(manager, agent, { budget: gbp(301) }, { proofs: [parent.id] }))).toBe(
      'rights_exceeded',
    );
    expect(await codeOf(manager.pay(cheque(1)))).toBe('wrong_recipient');
    expect((await agent.pay(cheque(1))).expiresAt).toBe(child.expiresAt);
  });

  it('ends the whole chain when a link is revoked, but for guarantees already given', async () => {
    const promised = await agent.pay(cheque(10));
    const plain = await agent.writeCheque(cheque(10));
    expect(await codeOf(agent.revoke({ target: child.id }))).toBe('not_authorised');
    await acme.revoke({ target: parent.id });
    expect((await agent.getGrant({ id: child.id })).status).toBe('revoked');
    expect(await codeOf(agent.pay(cheque(10)))).toBe('revoked');
    expect(await codeOf(shop.redeem({ bundle: plain.bundle }))).toBe('revoked');
    expect(await codeOf(shop.redeem({ bundle: promised.bundle }))).toBe('ok');
  });

  it("shows the holder its delegates' cheques, and lets it revoke a grant further down", async () => {
    const { id } = await agent.writeCheque(cheque(10));
    expect((await acme.listCheques()).items).toMatchObject([{ id, from: agent.name }]);
    expect((await manager.revoke({ target: id })).status).toBe('stopped');
    expect((await acme.revoke({ target: child.id })).status).toBe('revoked');
    expect(await codeOf(agent.getAccount({ id: acme.account }))).toBe('not_found');
  });

  it('lists what each gave and was given, and hands out a complete bundle', async () => {
    const ids = async (list) => (await all(list)).map(({ id }) => id);
    expect(await ids(manager.listGrants({ direction: 'received' }))).toEqual([parent.id]);
    expect(await ids(manager.listGrants({ direction: 'given' }))).toEqual([child.id]);
    const { bundle, details } = await agent.getGrant({ id: child.id });
    expect(details).toEqual({ project: 'roof' });
    expect(bank.verifier.verify(bundle, { audience: agent.name, now: bank.time() }).ok).toBe(true);
    expect(await codeOf(shop.getGrant({ id: child.id }))).toBe('not_found');
  });

  it('lets whoever holds a role spend a grant to that role', async () => {
    const toBuyers = await grant(acme, { role: 'buyer', by: manager.name }, {});
    const spend = () => codeOf(agent.pay(acme.cheque(shop, 1, { proofs: [toBuyers.id] })));
    await shop.assignRole({ to: agent.name, role: 'buyer' });
    expect(await spend()).toBe('not_found');
    const role = await manager.assignRole({ to: agent.name, role: 'buyer' });
    expect((await agent.listGrants({ direction: 'received' })).items.map(({ id }) => id)).toContain(
      toBuyers.id,
    );
    expect(await spend()).toBe('ok');
    await manager.revoke({ target: role.id });
    expect(await spend()).toBe('not_found');
  });
});

it('refuses to guarantee a tree too deep to redeem, and gives a receipt for the deepest that is not', async () => {
  const [holder, agent, shop] = await Promise.all([
    bank.person('holder', { pounds: 10 }),
    bank.person('agent'),
    bank.person('shop'),
  ]);
  const pass = (from, proofs) =>
    from.grant({
      to: agent.name,
      object: holder.object,
      rights: { actions: ['pay'], budget: gbp(5) },
      proofs,
    });
  let grant = await pass(holder);
  for (let links = 1; links < 11; links++) grant = await pass(agent, [grant.id]);
  const { bundle, cheque } = await agent.pay(holder.cheque(shop, 1, { proofs: [grant.id] }));
  await shop.redeem({ bundle });
  expect(await codeOf(shop.getReceipt({ id: cheque }))).toBe('ok');
  grant = await pass(agent, [grant.id]);
  expect(await codeOf(agent.pay(holder.cheque(shop, 1, { proofs: [grant.id] })))).toBe('too_large');
  expect((await holder.funds()).held).toBe(0);
});
