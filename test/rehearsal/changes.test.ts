// What the runbook asks of a deployment: new keys, rollbacks, restores and starting again.
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { idOf } from '../../shared/saproxy/bundle.js';
import { openAccount } from '../support/aws/account.js';
import { customersOf } from '../support/aws/customers.js';
import { streamArnOf } from '../support/aws/stack.js';
import { codeOf, gbp } from '../support/bank.js';

let account;
let bank;
let alice;
let shop;

beforeAll(async () => {
  account = await openAccount();
  await account.deploy(account.template());
  bank = customersOf(account);
  [alice, shop] = [await bank.person('alice', 5000), await bank.person('shop')];
});
afterEach(() => expect(account.iam.denied.splice(0)).toEqual([]));
afterAll(() => account?.close());

const bankCertificate = async () =>
  (await bank.operator.getPrincipal({ name: 'bank' })).certificate;
const stackBankKey = () => account.stack.all('Custom::CountersignSetUp')[0].BankKey;
const existing = (name) => ({ existingTable: { name, streamArn: streamArnOf(name) } });

/** Pays a cheque, and returns the key that its guarantee was signed with. */
async function keyInUse() {
  await shop.redeem({ bundle: (await bank.pay(alice, shop)).bundle });
  return account.iam.allowed.findLast(
    ({ caller, action }) => caller.name === 'guarantee' && action === 'kms:Sign',
  ).resource;
}

describe('the set-up', () => {
  it('changes nothing when it runs again', async () => {
    const before = [await bank.anyone.discover(), await bankCertificate()];
    expect(await account.tellSetUp('Update')).toMatchObject({ Status: 'SUCCESS' });
    expect([await bank.anyone.discover(), await bankCertificate()]).toEqual(before);
  });

  it('leaves Lambda to try again, with no answer, if IAM is not ready in time', async () => {
    const answered = account.answers.length;
    account.callsBeforeIamIsReady = 1;
    await expect(account.tellSetUp('Update', 1000)).rejects.toThrow('the policy is too new');
    expect(account.answers).toHaveLength(answered);
  });

  it('fails a deployment that changes the realm', async () => {
    await expect(account.deploy(account.template({ realm: 'other.test' }))).rejects.toThrow(
      "this bank's realm is bank.test",
    );
    await account.deploy(account.template());
  });
});

describe("the bank's key", () => {
  it('is replaced by deploying, with guarantees signed throughout and old ones paid', async () => {
    const [oldKey, oldCertificate] = [stackBankKey(), await bankCertificate()];
    const given = await bank.pay(alice, shop);

    const deployed = account.deploy(account.template({ bankKeyGeneration: 2 }), { unknownFor: 1 });
    // The new template is in force, and set-up has yet to certify its key.
    expect(await keyInUse()).toBeOneOf([oldKey, stackBankKey()]);
    await deployed;
    expect(stackBankKey()).not.toBe(oldKey);
    expect(await keyInUse()).toBe(stackBankKey());

    await bank.operator.revokeCertificate({ target: idOf(oldCertificate) });
    expect((await bank.anyone.discover()).revoked).toEqual([idOf(oldCertificate)]);
    expect(await codeOf(shop.redeem({ bundle: given.bundle }))).toBe('ok');
  });

  it('stays the newer one, and usable, when its deployment rolls back', async () => {
    const before = account.stack;
    await account.deploy(account.template({ bankKeyGeneration: 3 }));
    const newer = stackBankKey();
    account.stack = before;
    expect(await account.tellSetUp('Update')).toMatchObject({ Status: 'SUCCESS' });
    expect(await keyInUse()).toBe(newer);
  });

  it('can be revoked first and replaced after, as when it is stolen', async () => {
    await bank.operator.revokeCertificate({ target: idOf(await bankCertificate()) });
    const cheque = await alice.writeCheque({
      account: alice.account,
      to: shop.name,
      amount: gbp(1),
    });
    const headers = { authorization: `Bearer ${alice.apiKey}` };
    const request = { method: 'POST', headers, body: JSON.stringify({ cheque: cheque.id }) };
    expect((await account.gateway.fetch(`${bank.url}/v1/guarantees`, request)).status).toBe(503);
    await account.deploy(account.template({ bankKeyGeneration: 4 }));
    expect(await keyInUse()).toBe(stackBankKey());
  });
});

describe('a restore', () => {
  it('forgets what was paid since, while only operators can reach the bank', async () => {
    const held = await bank.pay(alice, shop);
    await account.dynamodb.copy(account.stack.output('BankTableName'), 'restored');
    await shop.redeem({ bundle: held.bundle });
    const fields = { account: alice.account, to: shop.name, amount: gbp(1) };
    const written = await alice.writeCheque(fields);
    const forgotten = await alice.guarantee({ cheque: written.id });

    await account.deploy(account.template({ ...existing('restored'), requestsPerSecond: 0 }));
    expect((await account.gateway.fetch(`${bank.url}/v1/me`)).status).toBe(429);
    expect((await bank.operator.getAnyAccount({ id: alice.account })).held).toEqual(gbp(125));

    await account.deploy(account.template(existing('restored')));
    expect(await codeOf(shop.redeem({ bundle: held.bundle }))).toBe('ok');
    expect(await codeOf(shop.redeem({ bundle: forgotten.bundle }))).toBe('guarantee_required');
    const again = await shop.guarantee({ bundle: written.bundle });
    expect(await codeOf(shop.redeem({ bundle: again.bundle }))).toBe('ok');
    expect(await account.triggers.stream()).toEqual([]);
  });

  it('cannot be undone by forgetting the setting, which would start an empty bank', async () => {
    await expect(account.deploy(account.template())).rejects.toThrow('holds no bank');
    await account.deploy(account.template(existing('restored')));
  });
});

describe('a stack that is destroyed and made again', () => {
  it('has the same root, and its new roles can use the old keys', async () => {
    const { roots } = await bank.anyone.discover();
    const calls = account.iam.allowed.length;
    expect(await account.destroy()).toMatchObject({ Status: 'SUCCESS' });
    expect(account.iam.allowed.slice(calls).filter(({ action }) => !/^logs:/.test(action))).toEqual(
      [],
    );

    account.kms.settleTags();
    await account.deploy(account.template(existing('restored')));
    expect((await bank.anyone.discover()).roots).toEqual(roots);
    expect(await keyInUse()).toBe(stackBankKey());
    await bank.mainJob();
  });
});
