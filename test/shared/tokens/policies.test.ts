import { describe, expect, test } from 'vitest';
import { parsePolicy } from '../../../client/verify.js';
import { orRefused } from '../../../shared/saproxy/refusal.js';
import { about, allow, assign, openRealm, outcome } from '../../support/realm.js';

const realm = await openRealm('firm.test');
const [acme, server] = await realm.cast('acme', 'server');
const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const role = (name) => ({ role: name, by: acme.name });
const [director, auditor] = [role('director'), role('auditor')];
const name = (index) => `p${index}@firm.test`;
const [a, b] = times(2, name);
const needing = (require, more) => allow(['sell'], require, more);

describe('a policy is refused when it is set, with the path of the mistake', () => {
  const read = (policy) => orRefused(() => parsePolicy(policy));
  const at = 'rules[0].require';

  test.each([
    [{ rules: [] }, 'rules', 'at least one rule'],
    [{ rule: [] }, 'rule', 'not a known field'],
    [needing(undefined), at, 'is missing'],
    [needing('Alice'), at, 'name@realm'],
    [needing({ all: [] }), `${at}.all`, 'at least one'],
    [needing({ roles: [] }), `${at}.roles`, 'at least one'],
    [needing({ atLeast: 0, of: [a] }), `${at}.atLeast`, '>=1'],
    [needing({ atLeast: 1, of: [] }), `${at}.of`, 'at least one'],
    [needing({ atleast: 1, of: [a] }), `${at}.atleast`, 'not a known field'],
    [needing({ all: [a, { role: 'director' }] }), `${at}.all[1].by`, 'is missing'],
    [needing({ all: [a, { roles: [director, b] }] }), `${at}.all[1].roles[1]`, 'expected object'],
    [needing({ atLeast: 3, of: [a, b] }), at, 'can never be met'],
    [needing({ atLeast: 2, of: [a, a] }), at, 'can never be met'],
    [needing({ atLeast: 2, of: [{ all: [director] }] }), at, 'can never be met'],
    [needing({ all: [director, a, { atLeast: 2, of: [a, b] }] }), at, 'can never be met'],
    [needing({ atLeast: 1, of: [b, { all: [a, a] }] }), `${at}.of[1]`, 'can never be met'],
    [needing({ all: [b, { all: [a, a] }] }), `${at}.all[1]`, 'can never be met'],
    [needing({ all: [a, { atLeast: 16, of: [director] }] }), at, 'over 16 voices'],
    [needing(a, { upTo: { currency: 'GBP', minor: '1.5' } }), 'rules[0].upTo.minor', 'whole'],
    [needing(a, { unless: b }), 'rules[0].unless', 'not a known field'],
    [needing(a, { assembledBy: [] }), 'rules[0].assembledBy', 'at least one'],
    [needing(acme.name, { assembledBy: times(20, name) }), 'rules', 'more than 20 parties'],
    [{ rules: times(17, () => needing(a).rules[0]) }, 'rules', '16'],
  ])('%j', (policy, field, words) => {
    expect(read(policy)).toMatchObject({
      code: 'malformed',
      field,
      rule: expect.stringContaining(words),
    });
  });

  test('one at each limit is accepted', () => {
    for (const policy of [
      needing({ atLeast: 16, of: times(20, name) }),
      needing({ all: [a, { atLeast: 15, of: [director] }] }),
      needing({ all: [{ atLeast: 8, of: times(16, name) }, ...times(8, name)] }),
      { rules: times(16, () => needing(a).rules[0]) },
    ]) {
      expect(read(policy)).toEqual(policy);
    }
  });

  test.each([
    { atLeast: 3, of: [a, director] },
    { atLeast: 2, of: [a, { all: [director] }] },
    { atLeast: 1, of: [{ all: [director] }, { all: [auditor] }] },
    { all: [a, { roles: [director, auditor] }] },
  ])('%j is accepted, since a role can always be given to more people', (require) => {
    expect(read(needing(require))).toEqual(needing(require));
  });

  test('one that is endless or huge is too large, not a crash', () => {
    const endless = { all: [] };
    endless.all.push(endless);
    expect(read(needing(endless)).code).toBe('too_large');
    expect(read(needing({ all: times(1000, name) })).code).toBe('too_large');
  });

  test('one that takes too many steps to try says where', () => {
    const crowded = [
      { atLeast: 5, of: times(14, name) },
      { atLeast: 5, of: times(14, name) },
    ];
    const policy = needing({
      all: [...crowded, ...crowded.slice(1), { atLeast: 1, of: times(20, name) }],
    });
    expect(read(policy)).toMatchObject({ code: 'too_large', field: at });
  });
});

describe('voices fill seats', async () => {
  const oneOfEach = parsePolicy(needing({ all: [director, auditor] }));
  const { consent, request } = about({ object: 'land', rights: { actions: ['sell'] } });
  const people = await realm.cast(...times(16, (index) => `p${index}`));
  /** The server assembles a consent from each person in turn, in the roles listed for it. */
  const signedBy = async (...roles) => {
    const proofs = roles.map(async (held, index) =>
      consent(people[index], server, {
        as: await Promise.all(held.map(({ role }) => assign(acme, people[index], role))),
      }),
    );
    const bundle = await request(server, server, { proofs: await Promise.all(proofs) });
    return (policy) => realm.verify(bundle, { audience: server.name, policy });
  };

  test('a voice that fits two seats takes the one that only it can fill', async () => {
    const under = await signedBy([director, auditor], [director]);
    expect(outcome(under(oneOfEach))).toBe('ok');
    expect(outcome(under(needing({ all: [director, auditor, a] })))).toBe('not_authorised');
  });

  test('a role under atLeast can be filled many times, and a name or group once', async () => {
    const under = await signedBy([director], [director]);
    expect(outcome(under(needing({ atLeast: 2, of: [director, auditor] })))).toBe('ok');
    expect(outcome(under(needing({ atLeast: 2, of: [a, a] })))).toBe('not_authorised');
    expect(outcome(under(needing({ atLeast: 2, of: [{ all: [director] }, auditor] })))).toBe(
      'not_authorised',
    );
  });

  test('any rule that fits will do, and a refusal says what each still needs', async () => {
    const under = await signedBy([director]);
    const rules = [{ atLeast: 3, of: [director] }, { all: [a, b] }].flatMap(
      (each) => needing(each).rules,
    );
    expect(under({ rules })).toMatchObject({
      rule: 'this still needs 2 of (director of acme@firm.test); or p1@firm.test',
      missing: [{ atLeast: 2, of: [director] }, b],
    });
    expect(outcome(under({ rules: [...rules, ...needing(a).rules] }))).toBe('ok');
  });

  test('a large board that is one short is told so, within the step limit', async () => {
    const under = await signedBy(...times(15, () => [director]));
    const eight = { atLeast: 8, of: [director] };
    expect(under(needing({ all: times(16, () => director) })).missing).toEqual([director]);
    expect(under(needing({ all: [eight, eight] })).missing).toEqual([director]);
    expect(under(needing({ all: [eight, auditor] })).missing).toEqual([auditor]);
    expect(outcome(under(needing({ all: [eight, ...times(7, name)] })))).toBe('ok');
  });

  test('a policy function never sees one principal as two voices', async () => {
    const [first, second] = people;
    const as = [await assign(acme, first, 'director')];
    const judge = async (other, policy) => {
      const proofs = [await consent(first, server, { as }), await consent(other, server)];
      const bundle = await request(first, server, { proofs });
      return outcome(realm.verify(bundle, { audience: server.name, policy }));
    };
    const counting = ({ voices }) => voices.length >= 2;
    const asking = (_, meets) => meets({ all: [director, b] });
    expect([await judge(first, counting), await judge(second, counting)]).toEqual([
      'not_authorised',
      'ok',
    ]);
    expect([await judge(first, asking), await judge(second, asking)]).toEqual([
      'not_authorised',
      'ok',
    ]);
    expect(await judge(second, (_, meets) => meets({ all: [] }))).toBe('malformed');
  });
});
