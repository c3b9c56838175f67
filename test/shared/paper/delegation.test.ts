import { describe, expect, test } from 'vitest';
import { idOf } from '../../../client/verify.js';
import { about, allow, assign, openRealm, outcome, sketch } from '../../support/realm.js';

const realm = await openRealm('files.test');
const [a, b, c, d, g, server] = await realm.cast('a', 'b', 'c', 'd', 'g', 'server');
const may = (...actions) => ({ actions });
const { grant, request } = about({ object: 'report', rights: may('read') });
const policy = allow(['read', 'write'], a.name);
const check = (bundle, more) => realm.verify(bundle, { audience: server.name, policy, ...more });
const ask = async (actor, claims, more) =>
  outcome(check(await request(actor, server, claims), more));

describe('4.1 The SAProxy mechanism', async () => {
  const toB = await grant(a, b, { rights: may('read', 'write') });
  const toC = await grant(b, c, { proofs: [toB] });

  test("A grants B read and write, B passes read to C, and C reads with A's voice", async () => {
    const bundle = await request(c, server, { proofs: [toC] });
    expect(check(bundle).action).toMatchObject({
      object: 'report',
      actions: ['read'],
      voices: [{ principal: a.name, signer: c.name }],
    });
    expect(sketch(bundle)).toBe(`
request  c → server
│  read report
└─ grant  b → c
   │  read report
   └─ grant  a → b
         read, write report`);
  });

  test('C may not write, and the drawing marks where', async () => {
    const bundle = await request(c, server, { proofs: [toC], rights: may('write') });
    const refusal = check(bundle);
    expect(refusal).toMatchObject({ code: 'rights_exceeded', token: idOf(bundle) });
    expect(sketch(bundle, { refusal })).toContain(
      '│  write report\n│  ✗ rights_exceeded: the action "write" was not given',
    );
  });

  test('B may write', async () => {
    expect(await ask(b, { proofs: [toB], rights: may('write') })).toBe('ok');
  });

  test('a widened grant is refused, even for an action that it could have given', async () => {
    const wide = await grant(b, c, { proofs: [toB], rights: may('read', 'delete') });
    expect(check(await request(c, server, { proofs: [wide] }))).toMatchObject({
      code: 'rights_exceeded',
      token: idOf(wide),
    });
  });

  test('a grant is of no use to anyone else, to use or to pass on', async () => {
    expect(await ask(d, { proofs: [toC] })).toBe('wrong_recipient');
    expect(await ask(d, { proofs: [await grant(d, d, { proofs: [toC] })] })).toBe(
      'wrong_recipient',
    );
  });

  test('a grant is of no use for another object', async () => {
    expect(await ask(c, { proofs: [toC], object: 'payroll' })).toBe('objective_mismatch');
  });

  test('a chain that does not start with the owner gives nothing', async () => {
    expect(await ask(c, { proofs: [await grant(b, c)] })).toBe('not_authorised');
  });

  test('a request to another server is refused', async () => {
    expect(outcome(check(await request(c, d, { proofs: [toC] })))).toBe('wrong_recipient');
  });

  test('revoking any link or certificate refuses the request, and names it', async () => {
    const bundle = await request(c, server, { proofs: [toC] });
    for (const link of [bundle, toC, toB, a.certificate, b.certificate, c.certificate]) {
      const token = idOf(link);
      expect(check(bundle, { revoked: [token] })).toMatchObject({ code: 'revoked', token });
    }
  });

  test('a final grant can be used, but not passed on', async () => {
    const last = await grant(a, b, { rights: { ...may('read'), final: true } });
    expect(await ask(b, { proofs: [last] })).toBe('ok');
    expect(await ask(c, { proofs: [await grant(b, c, { proofs: [last] })] })).toBe(
      'rights_exceeded',
    );
  });

  test("what rests on a grant repeats the grant's details, and may add more", async () => {
    const proofs = [await grant(a, b, { details: { page: '1' } })];
    expect(await ask(b, { proofs, details: { page: '1', why: 'audit' } })).toBe('ok');
    expect(await ask(b, { proofs, details: { page: '2' } })).toBe('objective_mismatch');
    expect(await ask(b, { proofs })).toBe('objective_mismatch');
  });
});

describe('4.2 Using roles', async () => {
  const writers = { role: 'w', by: g.name };
  const rights = may('write');
  const role = await assign(g, b, 'w');
  const toRole = await grant(a, writers, { rights });

  test('G assigns B the role W, A grants W write, and B writes', async () => {
    const bundle = await request(b, server, { rights, proofs: [toRole], as: [role] });
    expect(outcome(check(bundle))).toBe('ok');
    expect(sketch(bundle)).toBe(`
request  b as w → server
│  write report
├─ grant  a → w of g
│     write report
└─ role  g → b
      may act as w`);
  });

  test('the role is given to another principal with no new grant', async () => {
    expect(await ask(c, { rights, proofs: [toRole], as: [await assign(g, c, 'w')] })).toBe('ok');
  });

  test.each([
    ['no role', async () => []],
    ['a role from the wrong assigner', async () => [await assign(d, c, 'w')]],
    ['a role that it gave itself', async () => [await assign(c, c, 'w')]],
    ['another role from the right assigner', async () => [await assign(g, c, 'r')]],
    ["someone else's role", async () => [role]],
  ])('a principal that shows %s cannot use the grant', async (_, roles) => {
    expect(await ask(c, { rights, proofs: [toRole], as: await roles() })).toBe('wrong_recipient');
  });

  test('the role may only write, and only until it is revoked', async () => {
    const claims = { proofs: [toRole], as: [role] };
    expect(await ask(b, claims)).toBe('rights_exceeded');
    expect(await ask(b, { ...claims, rights }, { revoked: [idOf(role)] })).toBe('revoked');
  });

  test('several parties give rights to one role, each with its own voice', async () => {
    const fromD = await grant(d, writers, { object: 'ledger' });
    const ofD = { policy: allow(['read'], d.name) };
    const bundle = await request(b, server, { object: 'ledger', proofs: [fromD], as: [role] });
    expect(outcome(check(bundle, ofD))).toBe('ok');
    expect(outcome(check(bundle))).toBe('not_authorised');
    expect(await ask(b, { rights, proofs: [toRole], as: [role] })).toBe('ok');
    expect(sketch(bundle)).toContain('├─ grant  d → w of g\n│     read ledger');
  });

  test('one holder of grants from two parties can be either, but not both', async () => {
    const claims = { rights, proofs: [toRole, await grant(d, writers, { rights })], as: [role] };
    const needing = (require) => ({ policy: allow(['write'], require) });
    expect(await ask(b, claims, needing(a.name))).toBe('ok');
    expect(await ask(b, claims, needing(d.name))).toBe('ok');
    expect(await ask(b, claims, needing({ all: [a.name, d.name] }))).toBe('not_authorised');
  });
});
