import { expect, test } from 'vitest';
import { narrow } from '../../../shared/saproxy/rights.js';
import { gbp } from '../../support/cheque-state.js';

const paying = (limits) => ({ actions: ['pay'], ...limits });
const held = (stated, ...given) => narrow('id', paying(stated), given.map(paying));

test('a token may name fewer payees than it was given, and can then pay just those', () => {
  expect(held({ payees: ['a'] }, { payees: ['a', 'b'] }).payees).toEqual(['a']);
  expect(held({ payees: ['a'] }, {}).payees).toEqual(['a']);
});

test('a token that rests on several grants can pay those whom all of them allow', () => {
  expect(held({}, { payees: ['a', 'b'] }, {}, { payees: ['b', 'c'] }).payees).toEqual(['b']);
});

test.each(['amount', 'budget', 'perDay', 'perWeek', 'perMonth'])(
  'a token that rests on several grants has the least %s of any, in any order',
  (kind) => {
    const [less, more] = [5, 6].map((minor) => ({ [kind]: gbp(minor) }));
    expect(held({}, less, {}, more)).toEqual(paying(less));
    expect(held({}, more, {}, less)).toEqual(paying(less));
  },
);
