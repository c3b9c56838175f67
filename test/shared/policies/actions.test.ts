import { expect, test } from 'vitest';
import { actionOf } from '../../../shared/saproxy/action.js';
import { openCheques } from '../../support/cheques.js';
import { allow, outcome } from '../../support/realm.js';
import { treesIn } from '../../support/trees.js';

const realm = await openCheques();
const { alice, bob, bank, shop, mallory, consent, request } = realm;
const { topOf } = treesIn(realm);
const both = allow(['pay'], { all: [alice.name, bob.name] });
const check = (bundle, policy) => realm.verify(bundle, { audience: shop.name, policy });

test('a stranger may not put consents together when only some are addressed to it', async () => {
  const assembled = async (to) =>
    request(mallory, shop, { proofs: [await consent(alice, mallory), await consent(bob, to)] });
  expect(outcome(check(await assembled(mallory), both))).toBe('ok');
  expect(check(await assembled(shop), both)).toMatchObject({
    code: 'not_authorised',
    rule: `the policy does not let ${mallory.name} put this request together`,
  });
});

test('the consents to a cheque make no objective, since the cheque is what is spent', async () => {
  const written = await realm.cheque(alice, shop);
  const agreed = await consent(bob, bank, { proofs: [written] });
  const { action } = check(await realm.guarantee([written, agreed]), both);
  expect([action.objective, action.agreed]).toEqual([undefined, undefined]);
});

test('consents that are still being collected have an objective, and no assembler', async () => {
  const first = topOf(await consent(alice, shop));
  const { objective, assembler } = actionOf(first, [first]);
  expect([objective, assembler]).toEqual([expect.any(String), undefined]);
});

test('a request that rests on no consent has no assembler for a policy to turn away', async () => {
  const policy = allow(['pay'], alice.name, { assembledBy: [bob.name] });
  expect(outcome(check(await request(alice, shop), policy))).toBe('ok');
});
