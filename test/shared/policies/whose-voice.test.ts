// What the bank asks when it decides who may see, sign or be asked for something.
import { expect, test } from 'vitest';
import { actionOf, agreedIn } from '../../../shared/saproxy/action.js';
import { accountIn } from '../../../shared/saproxy/claims.js';
import { firstGrantsOf } from '../../../shared/saproxy/forms.js';
import { signersOf } from '../../../shared/saproxy/policy.js';
import { openCheques } from '../../support/cheques.js';
import { pay } from '../../support/realm.js';
import { treesIn } from '../../support/trees.js';

const realm = await openCheques();
const { alice, bob, bank, mallory, shop } = realm;
const { topOf } = treesIn(realm);

test.each([
  ['account:savings@bank.test', 'savings'],
  ['account:savings@other.test', undefined],
  ['account:no spaces@bank.test', undefined],
  ['storage:savings@bank.test', undefined],
])('the object %s names the account %s', (object, id) => {
  expect(accountIn('bank.test', object)).toBe(id);
});

test('a chain of grants speaks for whoever began it', async () => {
  const rights = pay('200 GBP');
  const first = await realm.grant(alice, bob, { rights });
  const passedOn = await realm.grant(bob, mallory, { rights, proofs: [first] });
  expect(firstGrantsOf([topOf(passedOn)]).map(({ signer }) => signer)).toEqual([alice.name]);
});

test('a principal has agreed once, however often it has signed', async () => {
  const cheque = await realm.cheque(alice, shop);
  const consents = await Promise.all(
    [bob, alice].map((by) => realm.consent(by, bank, { proofs: [cheque] })),
  );
  expect(agreedIn(actionOf(topOf(cheque), consents.map(topOf)))).toEqual([alice.name, bob.name]);
});

test('the signers of some rules are all the parties that any of them requires', () => {
  const director = { role: 'director', by: alice.name };
  const rules = [{ require: { all: [bob.name, director] } }, { require: bob.name }];
  expect(signersOf(rules)).toEqual([bob.name, director]);
});
