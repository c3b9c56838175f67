import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { idOf } from '../../../client/verify.js';
import { about, allow, assign, DAY, NOW, openRealm, outcome, sketch } from '../../support/realm.js';

const realm = await openRealm('vault.test');
const [a, b, c, boss, clerk, safe] = await realm.cast('a', 'b', 'c', 'boss', 'clerk', 'safe');
const usual = {
  object: 'safe',
  rights: { actions: ['open', 'count'] },
  details: { day: '1', box: '9' },
};
const { consent, request } = about(usual);
const anyTwo = { atLeast: 2, of: [a.name, b.name, c.name] };
const rule = (require, more) => allow(['open', 'count'], require, more);
const check = (bundle, more) =>
  realm.verify(bundle, { audience: safe.name, policy: rule(anyTwo), ...more });
const join = async (actor, consents, claims) =>
  request(actor, safe, { proofs: await Promise.all(consents), ...claims });

describe('3 and 6 Participants need not be available at the same time', async () => {
  const early = await consent(a, safe, { notBefore: NOW - 20 * DAY, expiresAt: NOW + 3 * DAY });
  const ahead = await consent(b, safe, { notBefore: NOW + DAY, expiresAt: NOW + 9 * DAY });
  const bundle = await join(a, [early, ahead], { expiresAt: NOW + 30 * DAY });

  test('consents signed ahead of time hold while all are in date', () => {
    expect(check(bundle, { now: NOW + 2 * DAY }).window).toEqual({
      nbf: NOW + DAY,
      exp: NOW + 3 * DAY,
    });
    expect(sketch(bundle)).toBe(`
request  a → safe
│  open, count safe; day: 1; box: 9
├─ consent  a → safe
│     open, count safe; day: 1; box: 9
└─ consent  b → safe
      open, count safe; day: 1; box: 9`);
  });

  test('a start has a minute of grace, and an end has none', () => {
    const at = (now) => check(bundle, { now });
    expect(at(NOW + DAY - 61)).toMatchObject({ code: 'not_yet_valid', token: idOf(ahead) });
    expect(at(NOW + DAY - 60).ok).toBe(true);
    expect(at(NOW + 3 * DAY - 1).ok).toBe(true);
    expect(at(NOW + 3 * DAY)).toMatchObject({ code: 'expired', token: idOf(early) });
  });
});

describe('3 and 6 All agree to the same objective', () => {
  const objectiveOf = async (...parts) => check(await join(...parts)).action.objective;
  const id = createHash('sha256')
    .update(
      '{"details":{"box":"9","day":"1"},"object":"safe","rights":{"actions":["count","open"]}}',
    )
    .digest('hex');

  test('a consent used again has the same objective, so a server can spend it once', async () => {
    const once = consent(a, safe);
    expect(await objectiveOf(b, [once])).toBe(id);
    expect(await objectiveOf(c, [once])).toBe(id);
    expect(await objectiveOf(b, [once], { rights: { actions: ['open'] } })).toBe(id);
    expect(await objectiveOf(b, [once], { details: { ...usual.details, more: 'x' } })).toBe(id);
  });

  test('the order of actions and details makes no other objective', async () => {
    const reordered = {
      rights: { actions: ['count', 'open'], final: false },
      details: { box: '9', day: '1' },
    };
    expect(await objectiveOf(a, [consent(a, safe), consent(b, safe, reordered)])).toBe(id);
  });

  test('another detail makes another objective', async () => {
    const claims = { details: { day: '2', box: '9' } };
    expect(await objectiveOf(b, [consent(a, safe, claims)], claims)).not.toBe(id);
  });

  test('someone with a small right cannot spend a large objective by asking for a little', async () => {
    const worth = (minor) => ({ actions: ['count'], amount: { currency: 'GBP', minor } });
    const small = worth('100');
    const policy = {
      rules: [
        { actions: ['open', 'count'], require: anyTwo },
        { actions: ['count'], upTo: small.amount, require: clerk.name },
      ],
    };
    const ask = async (actors, rights) => {
      const consents = actors.map((actor) => consent(actor, safe, { rights }));
      return check(await join(actors[0], consents, { rights: small }), { policy });
    };
    expect(outcome(await ask([clerk], small))).toBe('ok');
    for (const rights of [
      worth('900000'),
      { ...small, actions: ['open', 'count'] },
      { actions: ['count'] },
    ]) {
      expect(outcome(await ask([clerk], rights))).toBe('not_authorised');
      expect((await ask([a, b], rights)).action).toMatchObject({ ...small, agreed: rights });
    }
  });

  test('consents that merely overlap are refused', async () => {
    const rights = { actions: ['open'] };
    for (const odd of [{ rights }, { details: { day: '1' } }]) {
      const bundle = await join(a, [consent(a, safe), consent(b, safe, odd)], { rights });
      expect(outcome(check(bundle))).toBe('objective_mismatch');
    }
  });
});

describe('3 The set of participants is specified and agreed', () => {
  const among = (...actors) => ({ participants: actors.map(({ name }) => name) });
  const judge = async (bundle, more) => outcome(check(await bundle, more));

  test('exactly those listed take part, in any order', async () => {
    const bundle = await join(a, [consent(a, safe, among(a, b)), consent(b, safe, among(b, a))]);
    expect(outcome(check(bundle))).toBe('ok');
    expect(sketch(bundle)).toContain('; among a, b');
    expect(await judge(join(b, [consent(a, b, among(a, b))]))).toBe('ok');
  });

  test('an unlisted participant is refused', async () => {
    const consents = [a, b, c].map((actor) => consent(actor, safe, among(a, b)));
    expect(check(await join(a, consents))).toMatchObject({
      code: 'objective_mismatch',
      token: idOf(await consents[2]),
    });
  });

  test('an unlisted requester has no voice', async () => {
    expect(await judge(join(c, [consent(a, c, among(a, b))]))).toBe('not_authorised');
    expect(await judge(join(c, [consent(a, c, among(a))]))).toBe('not_authorised');
  });

  test('everyone listed is needed, whatever the policy would settle for', async () => {
    const bundle = await join(
      a,
      [a, b].map((actor) => consent(actor, safe, among(a, b, c))),
    );
    expect(check(bundle)).toMatchObject({ code: 'not_authorised', missing: [c.name] });
    expect(await judge(bundle, { policy: () => true })).toBe('not_authorised');
  });

  test('if one consent lists them, all list the same', async () => {
    for (const other of [among(a, b, c), {}]) {
      const consents = [consent(a, safe, among(a, b)), consent(b, safe, other)];
      expect(await judge(join(a, consents))).toBe('objective_mismatch');
    }
  });

  test('a listed participant may assemble, though the policy does not name it', async () => {
    const consents = [a, b].map((actor) => consent(actor, safe, among(a, b, clerk)));
    expect(await judge(join(clerk, consents))).toBe('ok');
  });
});

describe('3 and 6 The policy is apart from the scheme', async () => {
  const bundle = await join(a, [
    consent(a, safe),
    consent(b, safe, { as: [await assign(boss, b, 'keeper')] }),
  ]);
  const keeper = { role: 'keeper', by: boss.name };

  test.each([
    ['any two', rule(anyTwo), 'ok'],
    ['a keeper and A', rule({ all: [keeper, a.name] }), 'ok'],
    ['all three', rule({ all: anyTwo.of }), 'not_authorised'],
    ['two keepers', rule({ atLeast: 2, of: [keeper] }), 'not_authorised'],
    ['only one of its actions', allow(['open'], anyTwo), 'not_authorised'],
    ['another assembler', rule(anyTwo, { assembledBy: [clerk.name] }), 'not_authorised'],
    ['no rules', { rules: [] }, 'not_authorised'],
    ['no policy', undefined, 'not_authorised'],
    ['a function that likes its details', ({ details }) => details.day === '1', 'ok'],
    ['a function that does not', ({ details }) => details.day === '2', 'not_authorised'],
    ['a function that only promises', async () => false, 'not_authorised'],
  ])('one tree, under %s', (_, policy, expected) => {
    expect(outcome(check(bundle, { policy }))).toBe(expected);
  });
});
