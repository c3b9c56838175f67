import { beforeAll, describe, expect, it } from 'vitest';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';
import { company } from '../../support/company.js';
import { chequeDraft, redemptionDraft } from '../../support/drafts.js';

let bank;
beforeAll(async () => {
  bank = await openBank();
});

const consented = (who) => all(who.listCheques({ direction: 'consented' }));
const steps = async (who, id) =>
  (await who.getCheque({ id })).timeline?.map(({ type, by }) => (by ? `${type} ${by}` : type));

describe.each(['hosted', 'ES256'])('with %s keys', (key) => {
  it('lists a cheque once for each who consented, needed or not, with who has agreed', async () => {
    const { acme, dana, erik, fiona, shop, director, id, write } = await company(bank, key);
    const cheque = (await write()).id;
    const lists = () =>
      Promise.all([
        all(dana.listCheques()),
        all(shop.listCheques({ direction: 'received' })),
        all(acme.listAccountCheques({ id })),
      ]);
    for (const list of await lists())
      expect(list).toMatchObject([{ agreed: [dana.name], missing: [director] }]);
    expect(await consented(erik)).toEqual([]);

    const first = await erik.consent({ cheque });
    for (const [item] of [...(await lists()), await consented(erik)]) {
      expect(item).toMatchObject({ status: 'issued', agreed: [dana.name, erik.name] });
      expect(item).not.toHaveProperty('missing');
    }
    await erik.revoke({ target: first.id });
    expect(await consented(erik)).toMatchObject([{ agreed: [dana.name], missing: [director] }]);

    await erik.consent({ cheque });
    await fiona.consent({ cheque });
    await dana.guarantee({ cheque });
    await shop.redeem({ cheque });
    for (const who of [erik, fiona]) {
      expect(await consented(who)).toMatchObject([
        { id: cheque, status: 'redeemed', agreed: [dana.name, erik.name] },
      ]);
    }
    expect(await consented(dana)).toEqual([]);
  });

  it('lets a consenter have the cheque guaranteed once it is in date', async () => {
    const { acme, erik, fiona, write } = await company(bank, key);
    const { id: cheque, bundle } = await write({ notBefore: bank.time(3600) });
    await erik.consent({ cheque });
    expect(await codeOf(erik.guarantee({ cheque }))).toBe('not_yet_valid');
    bank.advance(3600);
    for (const request of [{ cheque }, { bundle }])
      expect(await codeOf(fiona.guarantee(request))).toBe('wrong_recipient');
    await fiona.consent({ cheque });
    const { id } = await erik.guarantee({ cheque });
    expect(await fiona.guarantee({ bundle })).toMatchObject({ id });
    expect(await acme.funds()).toMatchObject({ held: 100 });
  });

  it('gives no say to one who withdrew, and tells no payee that a consenter found funds short', async () => {
    const { erik, fiona, shop, write } = await company(bank, key);
    const cheque = (await write({ amount: gbp(5000) })).id;
    await erik.revoke({ target: (await erik.consent({ cheque })).id });
    await fiona.consent({ cheque });
    expect(await codeOf(erik.guarantee({ cheque }))).toBe('wrong_recipient');
    expect(await codeOf(fiona.guarantee({ cheque }))).toBe('insufficient_funds');
    expect((await all(shop.listEvents())).map(({ type }) => type)).not.toContain('cheque.bounced');
  });

  it("counts a delegate as the consenter, in its giver's voice", async () => {
    const { acme, dana, erik, eve, write } = await company(bank, key);
    const cheque = (await write()).id;
    const grant = await erik.grant({
      to: eve.name,
      object: acme.object,
      rights: { actions: ['pay'] },
    });
    await eve.consent({ cheque, proofs: [grant.id] });
    expect(await codeOf(erik.guarantee({ cheque }))).toBe('wrong_recipient');
    await eve.guarantee({ cheque });
    expect(await consented(eve)).toMatchObject([{ agreed: [dana.name, erik.name] }]);
    expect(await consented(erik)).toEqual([]);
  });

  it('tells parties and readers who did what and when, and other signers nothing new', async () => {
    const { clerk, dana, erik, fiona, shop, write } = await company(bank, key);
    const [paid, stopped, expired] = [
      await write(),
      await write(),
      await write({ expiresAt: bank.time(90) }),
    ];
    bank.advance(100);
    await erik.consent({ cheque: paid.id });
    bank.advance(100);
    await erik.guarantee({ cheque: paid.id });
    const { at } = await shop.redeem({ cheque: paid.id });
    await erik.revoke({ target: stopped.id });

    const issued = `issued ${dana.name}`;
    const life = [issued, `consented ${erik.name}`, 'guaranteed', `redeemed ${shop.name}`];
    for (const who of [clerk, dana, erik, shop]) expect(await steps(who, paid.id)).toEqual(life);
    expect(await steps(fiona, paid.id)).toBeUndefined();
    expect(await steps(clerk, stopped.id)).toEqual([issued, `stopped ${erik.name}`]);
    expect(await steps(clerk, expired.id)).toEqual([issued, 'expired']);
    const { timeline } = await bank.operator.getAnyCheque({ id: paid.id });
    const seconds = timeline.map(
      (step) => (Date.parse(step.at) - Date.parse(paid.createdAt)) / 1000,
    );
    expect(seconds.map(Math.round)).toEqual([0, 100, 200, 200]);
    expect(timeline.at(-1).at).toBe(at);
  });
});

it('lists a consent that reached the bank only inside a redemption', async () => {
  const ann = await bank.person('ann', { key: 'ES256', pounds: 9, requireGuarantee: false });
  const [ben, shop] = [
    await bank.person('ben', { key: 'EdDSA' }),
    await bank.person('shop', { key: 'ES256' }),
  ];
  const rules = [{ actions: ['pay'], require: { all: [ann.name, ben.name] } }];
  await bank.operator.setAccountPolicy({ id: ann.account, rules });
  const cheque = await ann.sign(chequeDraft(ann, shop, 1));
  const terms = chequeDraft(ann, { name: 'bank@bank.test' }, 1, {
    kind: 'consent',
    proofs: [cheque],
  });
  const proofs = [cheque, await ben.sign(terms), await ben.sign(terms)];
  await shop.redeem({ bundle: await shop.sign({ ...redemptionDraft(bank, ann), proofs }) });
  expect(await consented(ben)).toMatchObject([{ agreed: [ann.name, ben.name] }]);
});
