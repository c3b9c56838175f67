import { gbp } from './bank.js';

/** Alice, who has 100 GBP, pays a shop by a cheque for 50. `key` is the shop's. */
export async function sale(bank, { key = 'hosted', redeem = 50 } = {}) {
  const alice = await bank.person('alice', { pounds: 100 });
  const shop = await bank.person('shop', { key });
  const { bundle, cheque } = await alice.pay(alice.cheque(shop, 50));
  await shop.redeem({ bundle, amount: gbp(redeem) });
  return { alice, shop, cheque };
}
