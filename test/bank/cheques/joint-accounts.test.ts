import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';
import { times } from '../../support/crowd.js';

let bank;
beforeAll(async () => {
  bank = await openBank();
});

describe.each(['hosted', 'ES256'])('a joint account with %s keys', (key) => {
  let acme, ann, ben, cat, shop, director, roles, policy;
  beforeEach(async () => {
    acme = await bank.person('acme', { pounds: 10_000, key, requireGuarantee: false });
    [ann, ben, cat, shop] = await times(4, () => bank.person('person', { key }));
    director = { role: 'director', by: acme.name };
    roles = await Promise.all(
      [ann, ben, cat].map(({ name }) => acme.assignRole({ to: name, role: 'director' })),
    );
    ({ policy } = await bank.operator.setAccountPolicy({
      id: acme.account,
      rules: [
        { actions: ['pay'], upTo: gbp(1000), require: acme.account },
        { actions: ['pay'], require: { atLeast: 2, of: [{ role: 'director', by: acme.account }] } },
      ],
    }));
  });

  const waiting = async (person) => (await all(person.listWaiting())).map(({ id }) => id);

  it('lets the holder alone pay up to its limit, and no further', async () => {
    expect(await codeOf(acme.pay(acme.cheque(shop, 1000)))).toBe('ok');
    await expect(acme.pay(acme.cheque(shop, 1000.01))).rejects.toMatchObject({
      code: 'not_authorised',
      facts: { missing: [{ atLeast: 2, of: [director] }] },
    });
  });

  it('waits for a second director, says who is missing, and then pays', async () => {
    const { id, bundle, missing } = await ann.writeCheque(acme.cheque(shop, 5000));
    expect(missing).toEqual([director]);
    await expect(ann.guarantee({ bundle })).rejects.toThrow(`director of ${acme.name}`);
    expect(await Promise.all([ann, ben, cat, shop].map(waiting))).toEqual([[], [id], [id], []]);
    expect((await ben.listWaiting()).items[0]).toMatchObject({
      kind: 'cheque',
      to: shop.name,
      agreed: [ann.name],
      rights: { amount: gbp(5000) },
    });
    expect((await all(ben.listEvents())).at(-1)).toMatchObject({
      type: 'consent.wanted',
      subject: { id },
    });

    const own = await ann.consent({ cheque: id });
    expect(own.missing).toEqual([director]);
    expect(await ann.consent({ bundle: own.bundle })).toMatchObject({
      replayed: true,
      missing: [director],
    });
    expect((await ben.consent({ cheque: id })).missing).toBeUndefined();
    expect(await waiting(cat)).toEqual([]);
    const guarantee = await ann.guarantee({ bundle });
    const verified = bank.verifier.verify(guarantee.bundle, {
      audience: shop.name,
      policy,
      now: bank.time(),
    });
    expect(verified.action.voices.map(({ principal }) => principal)).toEqual([ann.name, ben.name]);
    expect(await codeOf(cat.consent({ cheque: id }))).toBe('already_guaranteed');
    await shop.redeem({ bundle: guarantee.bundle });
    expect((await acme.funds()).balance).toBe(5000);
  });

  it('pays a plain cheque on the consents that the bank has collected', async () => {
    const { id, bundle } = await acme.writeCheque(acme.cheque(shop, 5000));
    await ann.consent({ cheque: id });
    expect(await codeOf(shop.redeem({ bundle }))).toBe('not_authorised');
    await ben.consent({ cheque: id });
    expect(await codeOf(shop.redeem({ bundle }))).toBe('ok');
  });

  it('shows a director that a cheque is post-dated, and takes the consent now', async () => {
    const { id, notBefore } = await ann.writeCheque(
      acme.cheque(shop, 5000, { notBefore: bank.time(86_400) }),
    );
    expect((await ben.listWaiting()).items).toMatchObject([{ id, notBefore }]);
    await ben.consent({ cheque: id });
    expect(await codeOf(ann.guarantee({ cheque: id }))).toBe('ok');
  });

  it('keeps every consent when they race', async () => {
    const { id } = await acme.writeCheque(acme.cheque(shop, 5000));
    await Promise.all([ann, ben].map((person) => person.consent({ cheque: id })));
    expect(await codeOf(acme.guarantee({ cheque: id }))).toBe('ok');
  });

  it('lets any one required signer, or the holder, stop it before the guarantee', async () => {
    for (const stopper of [cat, acme]) {
      const { id } = await ann.writeCheque(acme.cheque(shop, 5000));
      await ben.consent({ cheque: id });
      expect((await stopper.revoke({ target: id })).status).toBe('stopped');
      expect(await codeOf(ann.guarantee({ cheque: id }))).toBe('stopped');
    }
  });

  it('stops counting a consent that is withdrawn, or whose role is', async () => {
    const { id } = await ann.writeCheque(acme.cheque(shop, 5000));
    await ben.revoke({ target: (await ben.consent({ cheque: id })).id });
    expect(await codeOf(ann.guarantee({ cheque: id }))).toBe('not_authorised');
    await cat.consent({ cheque: id });
    await acme.revoke({ target: roles[2].id });
    expect(await codeOf(ann.guarantee({ cheque: id }))).toBe('not_authorised');
    expect(await waiting(ben)).toEqual([id]);
  });

  it('takes no consent from the payee, or from a director of another company', async () => {
    const { id } = await ann.writeCheque(acme.cheque(shop, 5000));
    const role = await ann.assignRole({ to: shop.name, role: 'director' });
    expect(await codeOf(shop.consent({ cheque: id, as: [role.id] }))).toBe('not_authorised');
  });
});

it.each([
  ['rules', []],
  ['rules[0].require.atLeast', [{ actions: ['pay'], require: { atLeast: 0, of: ['a'] } }]],
  ['rules[0].require.all', [{ actions: ['pay'], require: { all: [] } }]],
  ['rules[0].require', [{ actions: ['pay'], require: { atLeast: 3, of: ['a', 'b'] } }]],
  ['rules[0].require', [{ actions: ['pay'], require: { all: ['a', 'a@bank.test'] } }]],
  [
    'rules[1].upto',
    [
      { actions: ['pay'], require: 'a' },
      { actions: ['pay'], require: 'a', upto: gbp(1) },
    ],
  ],
  ['rules[0].require', [{ actions: ['pay'], require: { role: 'r', by: 'x@other.test' } }]],
  ['rules[0].require', [{ actions: ['pay'], require: 'bank' }]],
  ['rules[0].actions', [{ actions: ['read'], require: 'a' }]],
  [
    'rules[0].upTo.currency',
    [{ actions: ['pay'], require: 'a', upTo: { currency: 'USD', minor: '1' } }],
  ],
])('refuses a policy with a mistake at %s, and keeps the old one', async (field, rules) => {
  const { account: id } = await bank.person('holder');
  await expect(bank.operator.setAccountPolicy({ id, rules })).rejects.toMatchObject({
    facts: { field },
  });
  expect((await bank.operator.getAnyAccountPolicy({ id })).version).toBe(1);
});

it('makes no new version when the same policy is set again, as by a retry', async () => {
  const { account: id } = await bank.person('holder');
  const set = async (require) =>
    (await bank.operator.setAccountPolicy({ id, rules: [{ actions: ['pay'], require }] })).version;
  expect([await set('a'), await set('a@bank.test'), await set('b')]).toEqual([2, 2, 3]);
});
