// A cheque as the bank records it, for tests of the rules that need no bank.
import { orRefused } from '../../shared/saproxy/refusal.js';

export const gbp = (minor) => ({ currency: 'GBP', minor: `${minor}` });

export const issued = {
  id: 'cheque-1',
  version: 1,
  status: 'issued',
  account: 'acme-gbp',
  holder: 'acme@bank.test',
  signer: 'alice@bank.test',
  payee: 'shop@bank.test',
  amount: gbp(100),
  nbf: 0,
  exp: 1000,
  createdAtMs: 0,
  consents: ['offered'],
  others: [],
  wanted: ['bob@bank.test'],
  budgets: [],
};

export const redemptionOf = (minor) => ({ atMs: 7, amount: gbp(minor), into: 'shop-gbp' });

/** The refusal as a value, or `{ ok: true }`. */
export const refusalBy = (check) =>
  orRefused(() => {
    check();
    return { ok: true };
  });
