// A bank that the last release deployed, updated to this one a resource at a time.
import { App, Stack } from 'aws-cdk-lib';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { Countersign } from '../../infra/index.js';
import { openAccount } from '../support/aws/account.js';
import { customersOf } from '../support/aws/customers.js';
import { importReleased } from '../support/aws/release.js';
import { streamArnOf } from '../support/aws/stack.js';
import { tourActions } from '../support/aws/tour.js';
import { codeOf, gbp } from '../support/bank.js';

const restored = { existingTable: { name: 'restored', streamArn: streamArnOf('restored') } };
let account;
let bank;
let alice;
let shop;
let held;

beforeAll(async () => {
  account = await openAccount();
  await account.deploy(await account.releasedTemplate());
  bank = customersOf(account);
  [alice, shop] = [await bank.person('alice', 5000), await bank.person('shop')];
  held = await bank.pay(alice, shop);
  await account.dynamodb.copy(account.stack.output('BankTableName'), 'restored');
  await account.deploy(await account.releasedTemplate(restored));
});
afterEach(() => expect(account.iam.denied.splice(0)).toEqual([]));
afterAll(() => account?.close());

const setUp = () => account.stack.all('Custom::CountersignSetUp')[0];
const readBalance = () =>
  customersOf(account, { retries: 0 }).operator.getAnyAccount({ id: alice.account });
const ids = (changes) => changes.map(({ id }) => id.slice(0, -8));

/** Pays after each change to a key, or to a role or function that a payment goes through. */
async function payThroughout({ id }) {
  if (/Keys|SetUp|issue|guarantee|redeem/.test(id)) await bank.bankKeyInUse(alice, shop);
}

describe('what was released', () => {
  it('keeps every logical id and every output', async () => {
    const [before, after] = [await account.releasedTemplate(), account.template()];
    const typesOf = ({ Resources }) =>
      Object.fromEntries(Object.entries(Resources).map(([id, { Type }]) => [id, Type]));
    expect(typesOf(after)).toMatchObject(typesOf(before));
    expect(after.Outputs).toMatchObject(before.Outputs);
  });

  it('keeps every member of the construct', async () => {
    const membersOf = (Kind) => {
      const made = new Kind(new Stack(new App({ outdir: account.outdir })), 'Bank', {
        realm: 'bank.test',
      });
      return [...Object.keys(made), ...Object.getOwnPropertyNames(Kind.prototype)];
    };
    const released = await importReleased('infra/index.js');
    expect(membersOf(Countersign)).toEqual(expect.arrayContaining(membersOf(released.Countersign)));
  });
});

async function forgetExistingTable() {
  const changes = [];
  const deployed = account.deploy(account.template(), {
    afterEach: (resource) => changes.push(resource) && readBalance(),
  });
  await expect(deployed).rejects.toThrow(/^the table \S+ holds no bank/);
  const moved = changes.filter(({ Type }) => /IAM|Lambda|CloudWatch/.test(Type));
  expect(new Set(ids(moved))).toEqual(
    new Set(['BankRolessetupDefaultPolicy', 'BanksetupFunction']),
  );
  await bank.bankKeyInUse(alice, shop);
}

describe('an upgrade', () => {
  it(
    'that forgets existingTable moves nothing, and the bank answers throughout',
    forgetExistingTable,
  );

  it('that fails at the end rolls back, with an old key disabled, and pays throughout', async () => {
    await bank.operator.recertify({ name: 'joint-authority', rotate: true });
    account.kms.setState(setUp().AuthorityKey, 'Disabled');
    const before = account.stack.functions;
    const upgrade = account.template(restored);
    const Doomed = { Type: 'AWS::SNS::Topic', DependsOn: Object.keys(upgrade.Resources) };
    const deployed = account.deploy(
      { ...upgrade, Resources: { ...upgrade.Resources, Doomed } },
      { failAt: ({ id }) => id === 'Doomed', afterEach: payThroughout },
    );
    await expect(deployed).rejects.toThrow(/^AWS refused Doomed/);
    expect(account.stack.functions).toEqual(before);
  });

  it('keeps the address, the root and the money, and can bring a new bank key', async () => {
    const [url, { roots }, { balance }] = [
      bank.url,
      await bank.anyone.discover(),
      await readBalance(),
    ];
    const oldKey = setUp().BankKey;
    await account.deploy(account.template({ ...restored, bankKeyGeneration: 2 }), {
      // This route changes from one function to another.
      afterEach: ({ Type }) => /Function|Route/.test(Type) && alice.listWaiting(),
    });
    expect(account.stack.output('BankUrl')).toBe(url);
    expect((await bank.anyone.discover()).roots).toEqual(roots);
    expect(await readBalance()).toMatchObject({ balance, held: gbp(125) });
    expect(await codeOf(shop.redeem({ bundle: held.bundle }))).toBe('ok');
    expect(setUp().BankKey).not.toBe(oldKey);
    expect(await bank.bankKeyInUse(alice, shop)).toBe(setUp().BankKey);
    await tourActions(bank);
  });

  it('leaves a stack that is as safe from a forgotten existingTable', forgetExistingTable);
});
