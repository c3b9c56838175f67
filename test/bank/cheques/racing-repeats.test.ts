// A repeat writes nothing, so no condition tells it that the cheque moved while it was being weighed.
import { beforeEach, expect, it } from 'vitest';
import { keys } from '../../../functions/store/layout.js';
import { codeOf, gbp, openBank } from '../../support/bank.js';
import { createRival } from '../../support/rival.js';

let bank, acme, ann, ben, shop, rival;
beforeEach(async () => {
  rival = createRival();
  bank = await openBank({ wrap: rival.wrap });
  acme = await bank.person('acme', { pounds: 100 });
  ann = await bank.person('ann', { key: 'ES256' });
  ben = await bank.person('ben');
  shop = await bank.person('shop', { pounds: 100 });
});

const needBoth = () =>
  bank.operator.setAccountPolicy({
    id: acme.account,
    rules: [{ actions: ['pay'], require: { all: [ann.name, ben.name] } }],
  });
const afterReading = (id, act) => rival.afterReading(keys.cheque(id), act);

it('a repeated consent does not say that a guaranteed cheque still lacks one', async () => {
  await needBoth();
  const { id: cheque } = await ann.writeCheque(acme.cheque(shop, 10));
  const own = await ann.consent({ cheque });
  const { id: target } = await ben.consent({ cheque });
  afterReading(cheque, async () => {
    await ann.guarantee({ cheque });
    await ben.revoke({ target });
  });
  expect((await ann.consent({ bundle: own.bundle })).missing).toBeUndefined();
  expect(rival.hasActed()).toBe(true);
});

it('a reader is not told that a cheque lacks the consent whose budget it has just spent', async () => {
  await needBoth();
  const rights = { actions: ['pay'], budget: gbp(15) };
  const grant = await ben.grant({ to: shop.name, object: acme.object, rights });
  const { id: cheque } = await ann.writeCheque(acme.cheque(shop, 10));
  await shop.consent({ cheque, proofs: [grant.id] });
  afterReading(cheque, () => ann.guarantee({ cheque }));
  const { status, missing } = await acme.getCheque({ id: cheque });
  expect([status, missing]).toEqual(['guaranteed', undefined]);
});

it('a repeated refund does not say that it waits once it is paid', async () => {
  const { cheque, bundle: guarantee } = await shop.pay(shop.cheque(acme, 10));
  expect(await codeOf(acme.redeem({ bundle: guarantee }))).toBe('ok');
  await needBoth();
  const { id } = await ann.refund({ cheque, amount: gbp(4) });
  const { bundle } = await ann.getCheque({ id });
  const { id: target } = await ben.consent({ cheque: id });
  afterReading(id, async () => {
    await ann.refund({ refund: id });
    await ben.revoke({ target });
  });
  expect((await ann.refund({ bundle })).status).toBe('paid');
  expect(rival.hasActed()).toBe(true);
});
