import * as z from 'zod';
import { EXPONENTS } from './currencies.js';

export const Currency = z
  .string()
  .refine((code) => EXPONENTS.has(code), 'must be an ISO 4217 currency code, such as GBP');

export const Money = z.strictObject({
  currency: Currency,
  minor: z
    .string()
    .regex(
      /^[1-9][0-9]{0,17}$/,
      'must be whole minor units above zero: at most 18 digits, with no leading zero',
    ),
});

/** Whole minor units as text, because JSON numbers round. Do sums with `BigInt(minor)`. */
export type Money = z.infer<typeof Money>;
