import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatMoney, parseMoney } from '../../../client/verify.js';
import { amountText } from '../../../console/words/money.js';
import { MAX_MINOR, parseMoneyIn } from '../../../shared/saproxy/amounts.js';
import { EXPONENTS } from '../../../shared/saproxy/currencies.js';
import { Money } from '../../../shared/saproxy/money.js';
import { orRefused } from '../../../shared/saproxy/refusal.js';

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
  ['2,400.00 GBP', '2400.00 GBP'],
  ['£500', '500.00 GBP'],
  ['1.250,00 €', '1250.00 EUR'],
  ['12,5 EUR', '12.50 EUR'],
  ['1\u202f250,00\u00a0€', '1250.00 EUR'],
  ["CHF 1'250", '1250.00 CHF'],
  ['₹12,34,567.80', '1234567.80 INR'],
  ['$1,250,000 CAD', '1250000.00 CAD'],
  ['1,250 JPY', '1250 JPY'],
  ['₹5', '5.00 INR'],
  ['GBP  £  5', '5.00 GBP'],
  ['5  £  GBP', '5.00 GBP'],
  ['12,50 EUR', '12.50 EUR'],
  ['123,456,789.12 GBP', '123456789.12 GBP'],
  ['1,23,45,678 INR', '12345678.00 INR'],
  ["1'250 KWD", '1250.000 KWD'],
  [`${'0'.repeat(35)}1 GBP`, '1.00 GBP'],
  ['1,250.500 KWD', '1250.500 KWD'],
  ['1.250,500 KWD', '1250.500 KWD'],
])('%s can only mean %s', (text, meant) => {
  expect(formatMoney(parseMoney(text))).toBe(meant);
});

test('a balance below zero keeps its sign, ahead of its digits', () => {
  const written = ['-5', '-12550'].map((minor) => formatMoney({ currency: 'GBP', minor }));
  expect(written).toEqual(['-0.05 GBP', '-125.50 GBP']);
});

test("where the account's currency is known, the text may leave it out but not contradict it", () => {
  for (const text of ['2,400.00', '£2400', '2400 gbp', '£2,400.00 GBP'])
    expect(parseMoneyIn('GBP', text)).toEqual({ currency: 'GBP', minor: '240000' });
  expect(parseMoneyIn('USD', '$5')).toEqual({ currency: 'USD', minor: '500' });
  expect(parseMoneyIn('GIP', '£5')).toEqual({ currency: 'GIP', minor: '500' });
  for (const text of ['$5', '€5', '5 EUR'])
    expect(() => parseMoneyIn('GBP', text)).toThrow('is not in GBP');
  expect(() => parseMoneyIn('GBP', '1,250')).toThrow('ambiguous');
});

test.each([
  ['125', 'a number and a currency'],
  ['$125', "write the currency's code"],
  ['¥125', "write the currency's code"],
  ['£125 EUR', 'is not in EUR'],
  ['£125€', 'a number and a currency'],
  ['5 100 GBP', 'a number and a currency'],
  ['(5.00) GBP', 'a number and a currency'],
  ['£1,250', 'ambiguous'],
  ['1,250 KWD', 'ambiguous'],
  ['1.250.000 KWD', 'ambiguous'],
  ['1,2500 CLF', 'ambiguous'],
  ['12,500 GBP', 'ambiguous'],
  ['GBP', 'a number and a currency'],
  ['1.250.00 GBP', 'misplaced'],
  ['1234,567.00 GBP', 'misplaced'],
  ['1,250,00 GBP', 'misplaced'],
  ['12,50.00 GBP', 'misplaced'],
  ['0,250.00 GBP', 'misplaced'],
  ['1.250,000.00 GBP', 'misplaced'],
  ['5. GBP', 'misplaced'],
  ['1.250,000 GBP', 'GBP has 2'],
  ['1.250 JPY', 'JPY has none'],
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
  [`${'0'.repeat(40)}1 GBP`, `"${'0'.repeat(40)}" is too long`],
  ['\u001b[2J', '"\\u001b[2J"'],
])('%j is refused with its reason', (text, words) => {
  const refusal = { code: 'malformed', rule: expect.stringContaining(words) };
  expect(orRefused(() => parseMoney(text))).toMatchObject(refusal);
});

test.each(['0', '01', '1.5', '-1', '1\n', '1'.repeat(19), 1])('%j is not minor units', (minor) => {
  expect(Money.safeParse({ currency: 'GBP', minor }).success).toBe(false);
});

test('every amount in every currency reads back as the command and the console write it', () => {
  const amounts = fc.record({
    currency: fc.constantFrom(...EXPONENTS.keys()),
    minor: fc.bigInt(1n, MAX_MINOR).map(String),
  });
  fc.assert(
    fc.property(amounts, (amount) => {
      expect(parseMoney(formatMoney(amount))).toEqual(amount);
      expect(parseMoney(amountText(amount))).toEqual(amount);
    }),
    { seed: 4217, numRuns: 1000 },
  );
});
