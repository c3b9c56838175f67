import { describe, expect, test } from 'vitest';
import { idOf } from '../../../client/verify.js';
import { about, allow, assign, openRealm, outcome, sketch } from '../../support/realm.js';

const realm = await openRealm('hospital.test');
const [h, s, j, k, f, jaa, porter] = await realm.cast('h', 's', 'j', 'k', 'f', 'jaa', 'porter');
const { grant, consent, request } = about({ object: 'fred', rights: { actions: ['admit'] } });
const physician = { role: 'ph', by: h.name };
const two = { atLeast: 2, of: [physician] };
const inRole = async (actor, by = h) => ({ ...actor, as: [await assign(by, actor, 'ph')] });
const [drS, drJ, drK] = await Promise.all([s, j, k].map((actor) => inRole(actor)));
const agree = (doctor, to, claims) => consent(doctor, to, { as: doctor.as, ...claims });
const check = (bundle, policy = allow(['admit'], two), more = {}) =>
  realm.verify(bundle, { audience: f.name, policy, ...more });

const viaAuthority = (to) => async (first, second, claims) =>
  request(jaa, f, { proofs: [await agree(second, to), await agree(first, to, claims)] });

// Each form builds its tree from two physicians, with `claims` changed in the first one's consent.
const forms = {
  'in series': {
    build: async (first, second, claims) =>
      request(second, f, { as: second.as, proofs: [await agree(first, second, claims)] }),
    drawing: `
request  j as ph → f
│  admit fred
├─ consent  s as ph → j
│  │  admit fred
│  └─ role  h → s
│        may act as ph
└─ role  h → j
      may act as ph`,
  },
  'in parallel, assembled by one of them': {
    build: async (first, second, claims) =>
      request(second, f, {
        as: second.as,
        proofs: [await agree(second, f), await agree(first, f, claims)],
      }),
    drawing: `
request  j as ph → f
│  admit fred
├─ consent  j as ph → f
│  │  admit fred
│  └─ role  h → j
│        may act as ph
├─ consent  s as ph → f
│  │  admit fred
│  └─ role  h → s
│        may act as ph
└─ role (as above)`,
  },
  'assembled by a joint action authority that the policy names': {
    build: viaAuthority(f),
    policy: allow(['admit'], two, { assembledBy: [jaa.name] }),
    drawing: authorityDrawing('f'),
  },
  'addressed to a joint action authority': {
    build: viaAuthority(jaa),
    drawing: authorityDrawing('jaa'),
  },
};

function authorityDrawing(to) {
  return `
request  jaa → f
│  admit fred
├─ consent  j as ph → ${to}
│  │  admit fred
│  └─ role  h → j
│        may act as ph
└─ consent  s as ph → ${to}
   │  admit fred
   └─ role  h → s
         may act as ph`;
}

describe.each(Object.keys(forms))('5 Two physicians admit a patient %s', (name) => {
  const { build, policy, drawing } = forms[name];
  const judge = async (...parts) => outcome(check(await build(...parts), policy));

  test('Fred is admitted', async () => {
    const bundle = await build(drS, drJ);
    expect(check(bundle, policy)).toMatchObject({ ok: true, action: { object: 'fred' } });
    expect(sketch(bundle)).toBe(drawing);
  });

  test('a consent for another patient is refused', async () => {
    expect(await judge(drS, drJ, { object: 'wilma' })).toBe('objective_mismatch');
  });

  test('a consent to another action is refused', async () => {
    expect(await judge(drS, drJ, { rights: { actions: ['examine'] } })).toBe('rights_exceeded');
  });

  test('a consent addressed to someone else is refused', async () => {
    expect(await judge(drS, drJ, { to: k.name })).toBe('wrong_recipient');
  });

  test('a role from the wrong assigner does not count, and the refusal says who is missing', async () => {
    expect(check(await build(await inRole(s, porter), drJ), policy)).toMatchObject({
      code: 'not_authorised',
      rule: 'this still needs ph of h@hospital.test',
      missing: [physician],
    });
  });

  test('the same physician does not count twice', async () => {
    expect(await judge(drJ, drJ)).toBe('not_authorised');
  });

  test('the same physician does not count under two keys', async () => {
    expect(await judge(await inRole(await realm.enrol('j')), drJ)).toBe('not_authorised');
  });

  test('the same key does not count under two names', async () => {
    expect(await judge(await inRole(await realm.enrol('alias', j.signer)), drJ)).toBe(
      'not_authorised',
    );
  });

  test("a physician does not count again as a colleague's delegate, or through its own", async () => {
    const lent = (from, to) => grant(from, to, { as: from.as });
    expect(await judge(porter, drJ, { proofs: [await lent(drS, porter)] })).toBe('ok');
    expect(await judge(j, drJ, { proofs: [await lent(drS, j)] })).toBe('not_authorised');
    expect(await judge(porter, drJ, { proofs: [await lent(drJ, porter)] })).toBe('not_authorised');
  });

  test('revoking any token refuses the tree', async () => {
    const bundle = await build(drS, drJ);
    for (const token of bundle.split('~').map(idOf)) {
      expect(check(bundle, policy, { revoked: [token] })).toMatchObject({ code: 'revoked', token });
    }
  });
});

describe('5 In series, with a primary physician', async () => {
  const primary = { ...s, as: [await assign(h, s, 'pph')] };
  const policy = allow(['admit'], { all: [{ role: 'pph', by: h.name }, physician] });
  const { build } = forms['in series'];

  test('one of each role is needed', async () => {
    expect(outcome(check(await build(primary, drJ), policy))).toBe('ok');
    expect(outcome(check(await build(drS, drJ), policy))).toBe('not_authorised');
  });

  test('a grant hands over a voice, and so does not make a second one', async () => {
    const proofs = [await grant(s, j, { as: primary.as })];
    const bundle = await request(j, f, { as: drJ.as, proofs });
    expect(outcome(check(bundle, policy))).toBe('not_authorised');
  });
});

describe('5 Who may assemble a request', async () => {
  const proofs = [await agree(drS, f), await agree(drJ, f)];
  const assemble = async (actor, policy, more = []) =>
    outcome(check(await request(actor, f, { as: actor.as, proofs: [...proofs, ...more] }), policy));

  test('by default, anyone whose voice the rule names, or the recipient of every consent', async () => {
    expect(await assemble(j)).toBe('ok');
    expect(await assemble(drK)).toBe('ok');
    expect(await assemble(f)).toBe('ok');
    expect(await assemble(jaa)).toBe('not_authorised');
  });

  test('a stranger gains nothing by adding a consent of its own', async () => {
    expect(await assemble(porter, undefined, [await consent(porter, f)])).toBe('not_authorised');
  });

  test('assembledBy allows the parties that it lists, and nobody else', async () => {
    const clerk = { role: 'clerk', by: h.name };
    const policy = allow(['admit'], two, { assembledBy: [jaa.name, clerk] });
    expect(await assemble(jaa, policy)).toBe('ok');
    expect(await assemble({ ...porter, as: [await assign(h, porter, 'clerk')] }, policy)).toBe(
      'ok',
    );
    expect(await assemble(porter, policy)).toBe('not_authorised');
    expect(await assemble(drJ, policy)).toBe('not_authorised');
  });

  test('an authority is no substitute for a physician', async () => {
    const policy = allow(['admit'], two, { assembledBy: [jaa.name] });
    const bundle = await request(jaa, f, { proofs: proofs.slice(1) });
    expect(outcome(check(bundle, policy))).toBe('not_authorised');
  });
});
