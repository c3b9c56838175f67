import { expect, it } from 'vitest';
import { createVerifier } from '../../client/verify.js';
import { createTestCheques, FLAWS } from '../../local/testing.js';

const cheques = await createTestCheques();
const verifier = createVerifier(cheques);
const terms = { to: 'Shop', amount: '5.00 gbp', reference: 'order 7' };
const verify = (bundle, now) =>
  verifier.verifyPayment(bundle, {
    payee: 'shop@bank.test',
    amount: '5.00 GBP',
    reference: 'order 7',
    now,
  });

it('makes a different valid cheque each time', async () => {
  const [first, second] = [
    verify(await cheques.valid(terms)),
    verify(await cheques.valid({ ...terms, from: 'Bob' })),
  ];
  expect(first).toMatchObject({ ok: true, payer: 'customer@bank.test', amount: { minor: '500' } });
  expect(second).toMatchObject({ ok: true, payer: 'bob@bank.test' });
  expect(first.cheque).not.toBe(second.cheque);
});

it('makes a cheque for any date', async () => {
  const bundle = await cheques.valid({ ...terms, now: '2001-01-01T00:00:00Z' });
  expect(verify(bundle, '2001-01-02T00:00:00Z').redeemBy).toEqual(new Date('2001-01-31T00:00:00Z'));
  expect(verify(bundle).code).toBe('expired');
});

it.each(Object.entries(FLAWS))(
  'makes a cheque that is %s, and so refused as %s',
  async (flaw, code) => {
    expect(verify(await cheques.invalid(flaw, terms))).toMatchObject({ ok: false, code });
  },
);

it('never makes a valid cheque for a misspelt flaw', async () => {
  await expect(cheques.invalid('expierd', terms)).rejects.toThrow('"expierd" is not a flaw');
});

it('makes cheques that the verifier of another test bank does not trust', async () => {
  expect(verify(await (await createTestCheques()).valid(terms)).code).toBe('untrusted_issuer');
});
