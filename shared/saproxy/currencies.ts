import currencies from 'currency-codes';

// Exponents come from ISO 4217. `Intl` follows local custom, which differs for IQD, HUF and others.
export const EXPONENTS: ReadonlyMap<string, number> = new Map(
  currencies.data.map(({ code, digits }) => [code, digits]),
);
