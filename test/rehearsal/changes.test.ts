// What the runbook asks of a deployment: new keys, rollbacks, restores and starting again.
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { idOf } from '../../shared/saproxy/bundle.js';
import { openAccount } from '../support/aws/account.js';
import { customersOf } from '../support/aws/customers.js';
import { isAllowed, tagContext } from '../support/aws/iam.js';
import { streamArnOf } from '../support/aws/stack.js';
import { resourcesOf } from '../support/aws/template.js';
import { codeOf, gbp } from '../support/bank.js';

let account;
let bank;
let alice;
let shop;

beforeAll(async () => {
  account = await openAccount();
});
afterEach(() => expect(account.iam.denied.splice(0)).toEqual([]));
afterAll(() => account?.close());

const bankCertificate = async () =>
  (await bank.operator.getPrincipal({ name: 'bank' })).certificate;
const stackBankKey = () => account.stack.all('Custom::CountersignSetUp')[0].BankKey;
const existing = (name) => ({ existingTable: { name, streamArn: streamArnOf(name) } });

const keyInUse = () => bank.bankKeyInUse(alice, shop);
const setUpOf = (template) => resourcesOf(template, 'Custom::CountersignSetUp')[0];

/** Tells the set-up of an update in which nothing has changed. */
function setUpAgain() {
  const [{ id, Ref: _, ...properties }] = account.stack.all('Custom::CountersignSetUp');
  return account.customResources.put({ id, properties }, { properties });
}

/** The template, with one more resource after the set-up, for AWS to refuse. */
function failToDeploy(template) {
  const Doomed = { Type: 'AWS::SNS::Topic', DependsOn: [setUpOf(template).id] };
  const doomed = { ...template, Resources: { ...template.Resources, Doomed } };
  const deployed = account.deploy(doomed, { failAt: ({ id }) => id === 'Doomed' });
  return expect(deployed).rejects.toThrow(/^AWS refused Doomed/);
}

describe('a first deployment that fails', () => {
  it('leaves no key or log behind, but only its protected table, and can be tried again', async () => {
    await failToDeploy(account.template());
    expect(account.retained.map(({ Type }) => Type)).toEqual(['AWS::DynamoDB::Table']);
    expect([...account.kms.keys.values()].map(({ state }) => state)).toEqual(
      Array(3).fill('PendingDeletion'),
    );

    await account.deploy(account.template());
    bank = customersOf(account);
    [alice, shop] = [await bank.person('alice', 5000), await bank.person('shop')];
    expect(await keyInUse()).toBe(stackBankKey());
  });
});

describe('the set-up', () => {
  // It keeps 20 seconds back for its answer, and the runtime charges one for looking at the clock.
  const giveItSeconds = (seconds) => {
    account.customResources.timeoutMs = (21 + seconds) * 1000;
  };
  afterEach(() => {
    account.customResources.timeoutMs = undefined;
    account.callsBeforeIamIsReady = 0;
    account.beforeEachCall = undefined;
  });

  it('changes nothing when it runs again', async () => {
    const before = [await bank.anyone.discover(), await bankCertificate()];
    await setUpAgain();
    expect([await bank.anyone.discover(), await bankCertificate()]).toEqual(before);
  });

  it('answers with the cause if IAM is never ready', async () => {
    giveItSeconds(3);
    account.callsBeforeIamIsReady = Number.POSITIVE_INFINITY;
    await expect(setUpAgain()).rejects.toThrow('ran out of time: the policy is too new');
  });

  it('answers if AWS does not', async () => {
    giveItSeconds(0.2);
    account.beforeEachCall = () => new Promise(() => {});
    await expect(setUpAgain()).rejects.toThrow('ran out of time: AWS did not answer');
  });

  it('sends a lost answer again', async () => {
    const { answers } = account.customResources;
    const answered = answers.length;
    account.customResources.answersToLose = 1;
    await setUpAgain();
    expect(answers.slice(answered)).toMatchObject([{ Status: 'SUCCESS' }]);
  });

  it('fails a deployment that changes the realm', async () => {
    await expect(account.deploy(account.template({ realm: 'other.test' }))).rejects.toThrow(
      /^this bank's realm is bank.test/,
    );
  });
});

describe("the bank's key", () => {
  it('is replaced by deploying, with guarantees signed throughout and old ones paid', async () => {
    const [oldKey, oldCertificate] = [stackBankKey(), await bankCertificate()];
    const given = await bank.pay(alice, shop);

    const keysUsed = [];
    account.callsBeforeKeyIsKnown = 1;
    await account.deploy(account.template({ bankKeyGeneration: 2 }), {
      afterEach: async () => keysUsed.push(await keyInUse()),
    });
    account.callsBeforeKeyIsKnown = 0;
    // The new key is made, and then set-up certifies it.
    expect(keysUsed).toEqual([oldKey, stackBankKey()]);
    expect(stackBankKey()).not.toBe(oldKey);
    expect(await keyInUse()).toBe(stackBankKey());

    await bank.operator.revokeCertificate({ target: idOf(oldCertificate) });
    expect((await bank.anyone.discover()).revoked).toEqual([idOf(oldCertificate)]);
    expect(await codeOf(shop.redeem({ bundle: given.bundle }))).toBe('ok');
  });

  it.each(['Enabled', 'Disabled', 'PendingDeletion'])(
    'stays the newer one, and usable, when its deployment rolls back to a key that is %s',
    async (state) => {
      const [oldKey, keyBefore] = [stackBankKey(), await keyInUse()];
      account.kms.setState(oldKey, state);
      await failToDeploy(account.template({ bankKeyGeneration: 3 }));
      expect(stackBankKey()).toBe(oldKey);
      expect(await keyInUse()).toBe(account.retained.at(-1).attributes.Arn);
      expect(await keyInUse()).not.toBe(keyBefore);
    },
  );

  it("is not replaced, and says so at once, while the root's key is disabled", async () => {
    const [{ RootKey }] = account.stack.all('Custom::CountersignSetUp');
    const keyBefore = await keyInUse();
    account.kms.setState(RootKey, 'Disabled');
    await expect(account.deploy(account.template({ bankKeyGeneration: 3 }))).rejects.toThrow(
      /^the signing key cannot be used just now \(DisabledException\)/,
    );
    account.kms.setState(RootKey, 'Enabled');
    expect(await keyInUse()).toBe(keyBefore);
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
    await account.deploy(account.template({ bankKeyGeneration: 3 }));
    expect(await keyInUse()).toBe(stackBankKey());
  });
});

describe("the authority's key", () => {
  it('can be rotated by an operator, and redeem cannot sign with the new one', async () => {
    await bank.operator.recertify({ name: 'joint-authority', rotate: true });
    const [resource, { policy, tags }] = [...account.kms.keys].at(-1);
    const context = tagContext('aws:ResourceTag/', tags);
    const request = { action: 'kms:Sign', resource, keyPolicy: policy, context };
    const signers = account.stack.functions.filter(({ role }) => isAllowed(role, request));
    expect(signers.map(({ name }) => name)).toEqual(['issue']);
  });

  it('is then ignored by the set-up, even once it is deleted', async () => {
    const [{ AuthorityKey }] = account.stack.all('Custom::CountersignSetUp');
    const authority = () => bank.operator.getPrincipal({ name: 'joint-authority' });
    const before = await authority();
    account.kms.keys.delete(AuthorityKey);
    await setUpAgain();
    expect(await authority()).toEqual(before);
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
});

describe('a stack that is destroyed and made again', () => {
  it('has the same root, and its new roles can use the old keys', async () => {
    const { roots } = await bank.anyone.discover();
    const calls = account.iam.allowed.length;
    await account.destroy();
    const made = account.iam.allowed.slice(calls).filter(({ action }) => !/^logs:/.test(action));
    const touched = made.flatMap(({ action, context }) =>
      /GetItem$/.test(action) ? [] : (context?.['dynamodb:LeadingKeys'] ?? action),
    );
    expect(touched).toEqual(['migration#this']);

    account.kms.settleTags();
    await account.deploy(account.template(existing('restored')));
    expect((await bank.anyone.discover()).roots).toEqual(roots);
    expect(await keyInUse()).toBe(stackBankKey());
    await bank.mainJob();
  });
});
