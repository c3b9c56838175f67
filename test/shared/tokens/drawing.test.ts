import { expect, test } from 'vitest';
import { drawTree, idOf } from '../../../client/verify.js';
import { outline } from '../../../shared/saproxy/outline.js';
import { gbp } from '../../support/cheque-state.js';
import { openCheques } from '../../support/cheques.js';
import { assign, revoke, sketch } from '../../support/realm.js';

const realm = await openCheques();
const { alice, bob, bank, shop } = realm;
const role = await assign(alice, bob, 'clerk');
const written = await realm.cheque(alice, shop);
const limits = { budget: gbp(900), perDay: gbp(50), payees: [shop.name, bob.name], final: true };
const limited = await realm.grant(alice, bob, { rights: { actions: ['pay', 'read'], ...limits } });
const unnamed = (text) => text.replaceAll('@bank.test', '');

test.each([
  [
    'pay, read account:alice; budget 9.00 GBP; daily allowance 0.50 GBP; only to shop, bob; not to be passed on',
    () => limited,
  ],
  [
    'pay 125.00 GBP on account:alice; job: 1; among alice, bob',
    () => realm.consent(bob, bank, { details: { job: '1' }, participants: [alice.name, bob.name] }),
  ],
  ['may act as clerk', () => role],
  ['the funds are held', () => realm.guarantee([written])],
  ['revokes the token beneath', () => revoke(alice, role)],
  ['carried out at 2030-01-01T00:00:00.000Z', () => realm.receipt(written)],
])('an outline says: %s', async (words, build) => {
  expect(unnamed(outline(await build())[0].says)).toBe(words);
});

test('an outline names whoever it can, with or without the tokens beneath', async () => {
  const bundle = await realm.cheque(bob, shop, { as: [role] });
  const tops = [bundle, bundle.split('~')[0], bob.certificate, realm.root.certificate, 'x'].map(
    (each) => outline(each)[0],
  );
  expect(tops).toMatchObject([
    { signer: bob.name, roles: ['clerk'], to: shop.name, notBefore: '2030-01-01T00:00:00Z' },
    { signer: undefined, roles: ['an unknown role'] },
    {
      signer: 'root@bank.test',
      says: `holds the Ed25519 key ${bob.signer.publicKey.x.slice(0, 8)}`,
    },
    { signer: 'root@bank.test', roles: [] },
    { kind: 'unreadable', roles: [], pointers: [] },
  ]);
});

test('a drawing shows a shared token once, and certificates when asked', async () => {
  const as = [role, await assign(alice, bob, 'buyer')];
  const bundle = await revoke(bob, role, as);
  expect(sketch(bundle)).toBe(`
revocation  bob as clerk and buyer
│  revokes the token beneath
├─ role  alice → bob
│     may act as clerk
├─ role (as above)
└─ role  alice → bob
      may act as buyer`);
  expect(sketch(role, { certificates: true }).replace(/key .*/, 'key')).toBe(`
role  alice → bob
│  may act as clerk
└─ certificate  root → alice
      holds the P-256 key`);
});

test('a drawing shows a certificate that is its top or is refused, and any other refusal last', () => {
  const refusal = { code: 'revoked', rule: 'why' };
  const marked = { refusal: { ...refusal, token: idOf(alice.certificate) } };
  expect(drawTree(alice.certificate)).toMatch(/^certificate \w{8} {2}root@bank.test → /);
  expect(drawTree(role, marked)).toMatch(/└─ certificate.*\n.*\n {6}✗ revoked: why$/);
  expect(drawTree(role, { refusal })).toBe(`${drawTree(role)}\n✗ revoked: why`);
  expect(drawTree(`${role}~${bob.certificate}`)).toBe(drawTree(role));
});
