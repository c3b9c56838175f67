import { beforeAll, describe, expect, it } from 'vitest';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';

let bank;
beforeAll(async () => {
  bank = await openBank();
});

describe.each(['hosted', 'ES256', 'EdDSA'])('with %s keys', (key) => {
  it('writes, guarantees, verifies and redeems a cheque, once', async () => {
    const alice = await bank.person('alice', { pounds: 500, key });
    const shop = await bank.person('shop', { key });

    const cheque = await alice.writeCheque({
      account: alice.account,
      to: shop.name,
      amount: '125.00 GBP',
      reference: 'order 7',
    });
    expect(cheque).toMatchObject({
      status: 'issued',
      from: alice.name,
      to: shop.name,
      amount: gbp(125),
    });
    expect(await alice.funds()).toEqual({ balance: 500, held: 0, available: 500 });

    const { bundle } = await alice.guarantee({ bundle: cheque.bundle });
    expect(await alice.funds()).toEqual({ balance: 500, held: 125, available: 375 });
    expect(
      bank.verifier.verifyPayment(bundle, {
        payee: shop.name,
        amount: gbp(125),
        reference: 'order 7',
        now: bank.time(),
      }),
    ).toMatchObject({
      ok: true,
      cheque: cheque.id,
      payer: alice.name,
    });

    expect(await shop.redeem({ bundle })).toMatchObject({
      cheque: cheque.id,
      amount: gbp(125),
      into: shop.account,
    });
    expect(await codeOf(shop.redeem({ bundle }))).toBe('already_redeemed');
    expect(await alice.funds()).toEqual({ balance: 375, held: 0, available: 375 });
    expect(await shop.funds()).toEqual({ balance: 125, held: 0, available: 125 });

    const receipt = await alice.getReceipt({ id: cheque.id });
    expect(
      bank.verifier.verify(receipt.bundle, { audience: alice.name, now: bank.time() }).ok,
    ).toBe(true);
    expect((await all(shop.listEvents())).map(({ type }) => type)).toEqual([
      'principal.certified',
      'account.opened',
      'cheque.issued',
      'cheque.guaranteed',
      'cheque.redeemed',
    ]);
    expect(await all(alice.listEntries({ id: alice.account }))).toMatchObject([
      {
        id: cheque.id,
        direction: 'debit',
        amount: gbp(125),
        counterparty: shop.name,
        reference: 'order 7',
      },
      { type: 'deposit', direction: 'credit', amount: gbp(500) },
    ]);
  });
});
