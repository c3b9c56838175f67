// The entry `countersign/testing`: cheques and a bank for a provider's own tests.
export {
  startTestBank,
  type TestBank,
  type TestBankOptions,
  type TestPrincipal,
  type TestPrincipalOptions,
} from './testing/bank.js';
export {
  createTestCheques,
  FLAWS,
  type Flaw,
  type TestCheques,
  type TestChequeTerms,
} from './testing/cheques.js';
