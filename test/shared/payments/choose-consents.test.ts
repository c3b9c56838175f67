import { describe, expect, test } from 'vitest';
import { chooseConsents, heardFrom } from '../../../shared/payments/choose-consents.js';
import { actionOf } from '../../../shared/saproxy/action.js';
import { openCheques } from '../../support/cheques.js';
import { allow, assign, DAY, NOW } from '../../support/realm.js';
import { treesIn } from '../../support/trees.js';

const realm = await openCheques();
const { alice, bob, bank, shop } = realm;
const [carol, dave] = await realm.cast('carol', 'dave');
const { topOf } = treesIn(realm);
const written = await realm.cheque(alice, shop);
const cheque = topOf(written);
const agree = async (actor, { grants = [], ...claims } = {}) =>
  topOf(await realm.consent(actor, bank, { proofs: [written, ...grants], ...claims }));
const [fromBob, fromCarol, fromDave] = await Promise.all([bob, carol, dave].map((by) => agree(by)));
const anyOf = (atLeast) => ({ atLeast, of: [bob.name, carol.name, dave.name] });
const paying = (require) => allow(['pay'], require);
const choose = (policy, offered, haveRoom = (_) => true, lead = cheque) =>
  chooseConsents(policy, offered, (consents) => actionOf(lead, consents), haveRoom);
const signers = (tokens) => tokens.map(({ signer }) => signer);

describe('the bank relies on', () => {
  const chosen = (policy, offered) => {
    const { verdict, consents } = choose(policy, offered);
    expect(verdict.allowed).toBe(true);
    return signers(consents);
  };

  test("no consent, where the cheque's signer is enough", () => {
    const policy = { rules: [bob.name, alice.name].flatMap((each) => paying(each).rules) };
    expect(chosen(policy, [fromBob])).toEqual([]);
    expect(chosen(policy, [])).toEqual([]);
  });

  test('no consent that lists absent participants, where the signer is enough', async () => {
    const participants = [alice.name, bob.name, carol.name];
    expect(chosen(paying(alice.name), [await agree(bob, { participants })])).toEqual([]);
  });

  test('no more consents than the policy needs, and the earliest', () => {
    const offered = [fromDave, fromBob, fromCarol];
    const { verdict, action } = choose(paying(anyOf(2)), offered);
    expect(chosen(paying(anyOf(2)), offered)).toEqual([dave.name, bob.name]);
    expect(signers(verdict.voices)).toEqual([dave.name, bob.name]);
    expect(action.voices).toHaveLength(4);
  });

  test("a direct consent before a delegate's, which could charge a budget", async () => {
    const delegated = await agree(shop, { grants: [await realm.grant(bob, shop)] });
    const brief = await agree(carol, { expiresAt: NOW + DAY });
    expect(chosen(paying(anyOf(1)), [delegated, brief])).toEqual([carol.name]);
    expect(chosen(paying(anyOf(1)), [brief, delegated])).toEqual([carol.name]);
  });

  test('the consent that lasts longest, so as not to cut the guarantee short', async () => {
    const brief = await agree(carol, { expiresAt: NOW + DAY });
    expect(chosen(paying(anyOf(1)), [brief, fromBob])).toEqual([bob.name]);
    expect(chosen(paying(anyOf(1)), [fromBob, brief])).toEqual([bob.name]);
  });

  test('the consents of every listed participant, whatever the policy would settle for', async () => {
    const participants = [alice.name, bob.name, carol.name];
    const offered = [await agree(bob, { participants }), await agree(carol, { participants })];
    expect(chosen(paying(bob.name), offered)).toEqual([bob.name, carol.name]);
  });
});

describe('where the best consents leave no room', async () => {
  const long = await agree(shop, {
    grants: [await realm.grant(dave, shop, { proofs: [await realm.grant(bob, dave)] })],
  });
  const short = await agree(realm.mallory, {
    grants: [await realm.grant(carol, realm.mallory)],
    expiresAt: NOW + DAY,
  });
  const withoutLong = (consents) => !consents.includes(long);

  test('the bank relies on the smallest', () => {
    for (const offered of [
      [long, short],
      [short, long],
    ]) {
      expect(signers(choose(paying(anyOf(1)), offered).consents)).toEqual([shop.name]);
      const { consents, crowdedOut } = choose(paying(anyOf(1)), offered, withoutLong);
      expect([signers(consents), crowdedOut]).toEqual([[short.signer], undefined]);
    }
  });

  test("it asks again for the voice that the largest delegate's carried", async () => {
    const roles = Array.from({ length: 9 }, (_, index) => assign(alice, alice, `r${index}`));
    const direct = await agree(await realm.enrol('erin'), { as: await Promise.all(roles) });
    const policy = paying({ all: [bob.name, carol.name, direct.signer] });
    expect(choose(policy, [short, long, direct], withoutLong)).toMatchObject({
      verdict: { allowed: false, missing: [bob.name] },
      crowdedOut: long.id,
    });
  });

  test('it never leaves out a direct consent that is needed', () => {
    expect(choose(paying(bob.name), [fromBob], () => false).verdict.allowed).toBe(true);
  });
});

describe('until the policy is met, the bank keeps every consent', () => {
  test('and says each way in which it could be', async () => {
    const [director, auditor] = ['director', 'auditor'].map((role) => ({ role, by: alice.name }));
    const as = [await assign(alice, bob, 'director'), await assign(alice, bob, 'auditor')];
    const offered = [await agree(bob, { as }), fromDave];
    const { verdict, consents } = choose(paying({ all: [director, auditor] }), offered);
    expect(verdict).toMatchObject({ allowed: false, missing: [auditor, director] });
    expect(signers(consents)).toEqual([bob.name, dave.name]);
  });

  test("and asks for another rule's, where the one that is met is not its to assemble", async () => {
    const asked = { object: 'land', rights: { actions: ['sell'] } };
    const rules = [
      { actions: ['sell'], require: bob.name, assembledBy: [carol.name] },
      { actions: ['sell'], require: { all: [bob.name, dave.name] } },
    ];
    const missingIfTo = async (recipient) => {
      const proofs = [await realm.consent(bob, recipient, asked)];
      const request = topOf(await realm.request(shop, bank, { ...asked, proofs }));
      return choose({ rules }, request.proofs, undefined, request).verdict.missing;
    };
    expect([await missingIfTo(shop), await missingIfTo(bank)]).toEqual([[dave.name], []]);
  });

  test('and asks for none where consents are not what it lacks', async () => {
    const asked = { object: 'land', rights: { actions: ['sell'] } };
    const proofs = [await realm.consent(bob, bank, asked)];
    const request = topOf(await realm.request(shop, bank, { ...asked, proofs }));
    const policy = allow(['sell'], bob.name, { assembledBy: [carol.name] });
    const { verdict } = choose(policy, request.proofs, undefined, request);
    expect(verdict).toMatchObject({ allowed: false, missing: [] });
  });
});

test('an action can be narrowed to the voices of some tokens', () => {
  const action = actionOf(cheque, [fromBob, fromCarol]);
  const heard = heardFrom(action, [fromCarol, cheque]);
  expect(signers(heard.voices)).toEqual([carol.name, alice.name]);
  expect(heard.amount).toEqual(action.amount);
});
