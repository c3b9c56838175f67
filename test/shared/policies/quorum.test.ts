import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decide } from '../../../shared/saproxy/authorise.js';
import { findQuorum } from '../../../shared/saproxy/quorum.js';

const mostly = (usual, unusual) =>
  fc.oneof({ weight: 4, arbitrary: fc.constant(usual) }, { weight: 1, arbitrary: unusual });

test('the search for a quorum agrees with trying every way to seat the voices', () => {
  const seat = fc.constantFrom('0', '1', '2', { role: 'x', by: 'z' }, { role: 'y', by: 'z' });
  const group = (part) => {
    const parts = fc.array(part, { minLength: 1, maxLength: 3 });
    return fc.oneof(
      fc.record({ all: parts }),
      fc.record({ atLeast: fc.integer({ min: 1, max: 3 }), of: parts }),
    );
  };
  const person = fc.nat(4);
  const voice = fc
    .tuple(person, mostly(undefined, person), fc.subarray(['x', 'y']))
    .map(([principal, delegate = principal, roles]) => ({
      principal: `${principal}`,
      signer: `${delegate}`,
      hands: (1n << BigInt(principal)) | (1n << BigInt(delegate)),
      is: (party) => party === `${principal}` || roles.includes(party.role),
    }));
  /** Every set of hands that meets a requirement. */
  const ways = (requirement, voices) => {
    const isSeat = (part) => !part.all && !part.of;
    const { of, atLeast } = isSeat(requirement)
      ? { of: [requirement], atLeast: 1 }
      : {
          of: requirement.all?.map((part) => ({ of: [part], atLeast: 1 })) ?? requirement.of,
          atLeast: requirement.atLeast ?? requirement.all.length,
        };
    const options = [
      ...voices.filter(({ is }) => of.filter(isSeat).some(is)).map(({ hands }) => [hands]),
      ...of.filter((part) => !isSeat(part)).map((part) => ways(part, voices)),
    ];
    let partial = [[0, 0n]];
    for (const option of options) {
      const extended = partial.flatMap(([count, used]) =>
        option.filter((hands) => !(hands & used)).map((hands) => [count + 1, hands | used]),
      );
      partial = [...partial, ...extended];
    }
    return partial.filter(([count]) => count === atLeast).map(([, hands]) => hands);
  };
  const answers = new Set();
  const holds = (requirement, voices) => {
    const quorum = findQuorum(requirement, voices);
    const possible = ways(requirement, voices);
    if (quorum) expect(possible).toContain(quorum.reduce((sum, { hands }) => sum + hands, 0n));
    else expect(possible).toEqual([]);
    answers.add(Boolean(quorum));
  };
  fc.assert(
    fc.property(group(fc.oneof(seat, group(seat))), fc.array(voice, { maxLength: 6 }), holds),
    {
      seed: 369,
      numRuns: 3000,
    },
  );
  expect(answers.size).toBe(2);
});

describe('among directors', () => {
  const director = { role: 'director', by: 'acme' };
  const some = (atLeast) => ({ atLeast, of: [director] });
  const board = (length, more?) =>
    Array.from({ length }, (_, index) => ({
      principal: `${index}`,
      signer: `${index}`,
      hands: 1n << BigInt(index),
      is: (party) => party === director,
      ...more?.(index),
    }));

  test('small groups will do, where the large ones could not both be met', () => {
    const either = { atLeast: 2, of: [some(3), some(3), some(1), some(1)] };
    expect(findQuorum(either, board(3))).toHaveLength(2);
  });

  const oneDelegate = (index) => (index < 2 ? { signer: 'one', hands: 1n } : {});

  test.each([
    ['in nested groups', { all: [{ all: [some(8), some(8)] }] }, board(15)],
    ['as two share a delegate', { all: [some(8), some(8)] }, board(16, oneDelegate)],
    ['of a name', { all: [some(8), some(4), 'absent'] }, board(16)],
  ])('a board that is one short %s is refused with no search', (_, requirement, voices) => {
    const effort = { steps: 0 };
    expect(findQuorum(requirement, voices, effort)).toBeUndefined();
    expect(effort.steps).toBeLessThanOrEqual(3 * voices.length);
  });

  test('a search that only keys can settle stops at the step limit', () => {
    const sharingAKey = board(16, (index) => (index === 15 ? { hands: 1n << 14n } : {}));
    const require = { all: [some(8), some(8)] };
    const action = { actions: ['sell'], voices: sharingAKey };
    const policy = { rules: [{ actions: ['sell'], require }] };
    expect(() => findQuorum(require, sharingAKey)).toThrow('over 50000 steps');
    expect(() => decide(policy, action)).toThrow('over 50000 steps');
  });

  test('a search may take the last step that is allowed', () => {
    expect(findQuorum(director, board(1), { steps: 49_998 })).toHaveLength(1);
    expect(() => findQuorum(director, board(1), { steps: 49_999 })).toThrow('steps');
  });
});
