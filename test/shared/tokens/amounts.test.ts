import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatMoney, parseMoney } from '../../../client/verify.js';
import { MAX_MINOR } from '../../../shared/saproxy/amounts.js';
import { EXPONENTS } from '../../../shared/saproxy/currencies.js';
import { Money } from '../../../shared/saproxy/money.js';

test.each([
  ['125.50 GBP', '12550'],
  ['0.01 GBP', '1'],
  ['1000 JPY', '1000'],
  ['1.000 IQD', '1000'],
  ['10.00 HUF', '1000'],
  ['10.00 IDR', '1000'],
  ['10.00 COP', '1000'],
  ['1.250 KWD', '1250'],
  ['0.1000 CLF', '1000'],
  ['9999999999999999.99 GBP', '999999999999999999'],
])('%s is %s minor units by ISO 4217, both ways', (text, minor) => {
  const amount = { currency: text.slice(-3), minor };
  expect(parseMoney(text)).toEqual(amount);
  expect(formatMoney(amount)).toBe(text);
});

test.each([' 125.5 gbp\n', 'GBP 125.50', 'gbp125.5', '125.50\u00a0GBP'])(
  '%j is read as people mean it',
  (text) => {
    expect(parseMoney(text)).toEqual({ currency: 'GBP', minor: '12550' });
  },
);

test.each([
  ['125', 'a number and a currency'],
  ['£125', 'a number and a currency'],
  ['-1 GBP', 'a number and a currency'],
  ['1e3 GBP', 'a number and a currency'],
  ['EUR 1 GBP', 'a number and a currency'],
  ['1,250 GBP', 'ambiguous'],
  ['1.2.5 GBP', 'misplaced'],
  ['1.250 GBP', 'GBP has 2'],
  ['1.0 JPY', 'JPY has none'],
  ['0.00 GBP', 'not above zero'],
  ['1 ABC', 'not an ISO 4217 code'],
  ['10000000000000000.00 GBP', 'too large'],
  [`${'0'.repeat(40)}1 GBP`, 'too long'],
  ['\u001b[2J', '"\\u001b[2J"'],
])('%j is refused with its reason', (text, words) => {
  expect(() => parseMoney(text)).toThrow(words);
});

test.each(['0', '01', '1.5', '-1', '1\n', '1'.repeat(19), 1])('%j is not minor units', (minor) => {
  expect(Money.safeParse({ currency: 'GBP', minor }).success).toBe(false);
});

test('every amount in every currency reads back as it was written', () => {
  const amounts = fc.record({
    currency: fc.constantFrom(...EXPONENTS.keys()),
    minor: fc.bigInt(1n, MAX_MINOR).map(String),
  });
  fc.assert(
    fc.property(amounts, (amount) => {
      expect(parseMoney(formatMoney(amount))).toEqual(amount);
    }),
    { seed: 4217, numRuns: 1000 },
  );
});
