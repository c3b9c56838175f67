import fc from 'fast-check';
import { expect, test } from 'vitest';
import { idOf } from '../../../client/verify.js';
import { about, allow, assign, NOW, openRealm, outcome } from '../../support/realm.js';

const realm = await openRealm('props.test');
const [owner, boss, ...servers] = await realm.cast('owner', 'boss', 's1', 's2');
const people = await realm.cast('p0', 'p1', 'p2', 'p3', 'p4', 'p5', 'p6', 'p7');
const ACTIONS = ['read', 'write', 'pay'];
const { grant, consent, request } = about({ object: 'thing', rights: { actions: ['read'] } });
const gbp = (minor) => (minor === undefined ? undefined : { currency: 'GBP', minor: `${minor}` });
const mostly = (usual, unusual) =>
  fc.oneof({ weight: 4, arbitrary: fc.constant(usual) }, { weight: 1, arbitrary: unusual });

test('no chain of grants allows more than its first, or than any of its links', async () => {
  const link = fc.record({
    actions: mostly(ACTIONS, fc.subarray(ACTIONS, { minLength: 1 })),
    amount: mostly(undefined, fc.integer({ min: 1, max: 9 })),
    budget: mostly(undefined, fc.integer({ min: 1, max: 9 })),
    payees: mostly(
      undefined,
      fc.subarray(
        servers.map(({ name }) => name),
        { minLength: 1 },
      ),
    ),
    final: mostly(undefined, fc.boolean()),
    expiresAt: mostly(NOW + 9, fc.integer({ min: NOW, max: NOW + 3 })),
  });
  const use = fc.record({
    action: fc.constantFrom(...ACTIONS),
    amount: fc.integer({ min: 1, max: 9 }),
    server: fc.nat(1),
  });
  const seen = new Set();
  const holds = async (links, { action, amount, server: index }) => {
    const server = servers[index];
    let [holder, proofs] = [owner, []];
    for (const [place, { expiresAt, ...limits }] of links.entries()) {
      const rights = { ...limits, amount: gbp(limits.amount), budget: gbp(limits.budget) };
      proofs = [await grant(holder, people[place], { rights, proofs, expiresAt })];
      holder = people[place];
    }
    const bundle = await request(holder, server, {
      rights: { actions: [action], amount: gbp(amount) },
      proofs,
    });
    const result = realm.verify(bundle, {
      audience: server.name,
      policy: allow(ACTIONS, owner.name),
    });
    const within = links.every(
      (each, place) =>
        each.actions.includes(action) &&
        amount <= Math.min(each.amount ?? 9, each.budget ?? 9) &&
        (each.payees?.includes(server.name) ?? true) &&
        NOW < each.expiresAt &&
        (!each.final || place === links.length - 1),
    );
    // A longer chain can also be refused for a link that is wider than the one before.
    if (result.ok || links.length === 1) expect(result.ok).toBe(within);
    seen.add(`${links.length} ${result.ok}`);
  };
  await fc.assert(fc.asyncProperty(fc.array(link, { minLength: 1, maxLength: 4 }), use, holds), {
    seed: 268,
    numRuns: 400,
  });
  expect(seen.size).toBe(8);
});

test('removing any required token from an allowed tree refuses it', async () => {
  const [server] = servers;
  const voice = fc.record({ inRole: fc.boolean(), delegated: fc.boolean() });
  const holds = async (voices) => {
    const seats = voices.map(({ inRole }, place) =>
      inRole ? { role: 'signer', by: boss.name } : people[place].name,
    );
    const check = (bundle) =>
      outcome(
        realm.verify(bundle, { audience: server.name, policy: allow(['read'], { all: seats }) }),
      );
    /** Signs the whole tree afresh, so that nothing points at the token that is left out. */
    const build = async (without) => {
      const proofs = [];
      for (const [place, { inRole, delegated }] of voices.entries()) {
        const kept = async (kind, wanted, token) =>
          wanted && without !== `${kind} ${place}` ? [await token] : [];
        const as = await kept('role', inRole, assign(boss, people[place], 'signer'));
        const grants = await kept(
          'grant',
          delegated,
          grant(people[place], people[place + 4], { as }),
        );
        const given = delegated
          ? consent(people[place + 4], server, { proofs: grants })
          : consent(people[place], server, { as });
        proofs.push(...(await kept('consent', true, given)));
      }
      return request(server, server, { proofs });
    };
    const whole = await build();
    expect(check(whole)).toBe('ok');
    const tokens = whole.split('~');
    for (const token of tokens.slice(1)) {
      expect(check(tokens.filter((each) => idOf(each) !== idOf(token)).join('~'))).toBe(
        'missing_proof',
      );
    }
    for (const [place, { inRole, delegated }] of voices.entries()) {
      for (const kind of ['consent', inRole && 'role', delegated && 'grant'].filter(Boolean)) {
        expect(check(await build(`${kind} ${place}`))).toBe('not_authorised');
      }
    }
  };
  await fc.assert(fc.asyncProperty(fc.array(voice, { minLength: 1, maxLength: 4 }), holds), {
    seed: 1996,
    numRuns: 25,
  });
});
