import { expect, it } from 'vitest';
import { othersNeeded } from '../../console/bank/approvals.js';

const director = { role: 'director', by: 'acme@bank.test' };
const auditor = { role: 'auditor', by: 'acme@bank.test' };
const [dana, erik] = ['dana@bank.test', 'erik@bank.test'];

it.each([
  [dana, []],
  [erik, [erik]],
  [{ ...director, by: erik }, [{ ...director, by: erik }]],
  [{ roles: [director, auditor] }, [{ roles: [director, auditor] }]],
  [{ atLeast: 2, of: [director] }, [{ atLeast: 1, of: [director] }]],
  [{ atLeast: 2, of: [dana, erik] }, [{ atLeast: 1, of: [erik] }]],
  [{ all: [dana, director] }, [{ all: [director] }]],
  [{ atLeast: 1, of: [{ all: [director, erik] }, dana] }, []],
  [
    { all: [auditor, { atLeast: 2, of: [director] }] },
    [{ all: [auditor, { atLeast: 1, of: [director] }] }],
  ],
])('counts a director once towards %j', (require, rest) => {
  expect(othersNeeded([{ actions: ['pay'], require }], [dana, director], 1n)).toEqual(rest);
});

it('weighs only the paying rules that fit the amount', () => {
  const rules = [
    { actions: ['read'], require: dana },
    { actions: ['pay'], upTo: { currency: 'GBP', minor: '100' }, require: dana },
  ];
  expect([100n, 101n].map((minor) => othersNeeded(rules, [dana], minor))).toEqual([[], undefined]);
});
