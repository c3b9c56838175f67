// Amounts as people type and read them. The console bundles this, so it imports no schema.
import { EXPONENTS } from './currencies.js';
import type { Money } from './money.js';
import { refuse } from './refusal.js';
import { printable } from './words.js';

export const MAX_MINOR: bigint = 10n ** 18n - 1n;

const MAX_TYPED = 40;

export function money(currency: string, minor: bigint): Money {
  return { currency, minor: minor.toString() };
}

function exponentOf(currency: string): number {
  return EXPONENTS.get(currency) ?? refuse('malformed', `"${currency}" is not an ISO 4217 code`);
}

/** The amount in major units, such as `125.50`. */
export function formatDecimal({ currency, minor }: Money): string {
  const exponent = exponentOf(currency);
  if (exponent === 0) return minor;
  const sign = minor.startsWith('-') ? '-' : '';
  const digits = minor.slice(sign.length).padStart(exponent + 1, '0');
  return `${sign}${digits.slice(0, -exponent)}.${digits.slice(-exponent)}`;
}

/**
 * @example
 * formatMoney({ currency: 'GBP', minor: '12550' }); // '125.50 GBP'
 */
export function formatMoney(amount: Money): string {
  return `${formatDecimal(amount)} ${amount.currency}`;
}

/**
 * Reads an amount as people type it, and refuses to guess.
 *
 * @example
 * parseMoney('125.50 gbp'); // { currency: 'GBP', minor: '12550' }
 */
export function parseMoney(text: string): Money {
  const typed = text.trim();
  const wrong = (why: string): never =>
    refuse('malformed', `"${printable(typed.slice(0, MAX_TYPED))}" ${why}`);
  if (typed.length > MAX_TYPED) return wrong('is too long to be an amount');
  const [, before, number = '', after] =
    /^(?:([a-z]{3})\s*)?([0-9][0-9.,]*)(?:\s*([a-z]{3}))?$/i.exec(typed) ?? [];
  const currency = (before && after ? undefined : (before ?? after))?.toUpperCase();
  if (!currency) return wrong('is not an amount: write a number and a currency, as in 125.50 GBP');
  if (number.includes(',')) {
    return wrong('is ambiguous: a comma can mark thousands or decimals. Write 1250 or 1.25');
  }
  const [whole = '', fraction = '', ...rest] = number.split('.');
  if (rest.length > 0 || number.endsWith('.')) return wrong('has a misplaced decimal point');
  const exponent = exponentOf(currency);
  if (fraction.length > exponent) {
    return wrong(`has too many decimals: ${currency} has ${exponent || 'none'}`);
  }
  const minor = BigInt(whole + fraction.padEnd(exponent, '0'));
  if (minor === 0n) return wrong('is not above zero');
  if (minor > MAX_MINOR) return wrong('is too large: at most 18 digits of minor units');
  return money(currency, minor);
}
