import { CreateKeyCommand, GetPublicKeyCommand, SignCommand } from '@aws-sdk/client-kms';
import { beforeAll, expect, it } from 'vitest';
import { kmsVault } from '../../../functions/keys/kms-vault.js';
import { openBank } from '../../support/bank.js';
import { awsError, mockKms } from '../../support/kms.js';

let bank, kms, alice, shop;
beforeAll(async () => {
  kms = mockKms();
  const vault = kmsVault(kms.client, { tags: {} });
  // On AWS the stack makes the root's and the bank's keys.
  const create = async (name) =>
    /^(root|bank)@/.test(name) ? kms.behave.create().KeyMetadata.Arn : vault.create(name);
  bank = await openBank({ wrapVault: () => ({ ...vault, create }) });
  [alice, shop] = [await bank.person('alice', { pounds: 500 }), await bank.person('shop')];
});

function once(command, behaviour, then) {
  const queue = [behaviour];
  kms.mock.on(command).callsFake((input) => (queue.pop() ?? then)(input));
}

it('pays a cheque with three signatures, each by its own key', async () => {
  kms.mock.resetHistory();
  await shop.redeem({ bundle: (await alice.pay(alice.cheque(shop, 5))).bundle });
  const used = kms.mock.commandCalls(SignCommand).map(({ args }) => args[0].input.KeyId);
  expect([used.length, new Set(used).size]).toEqual([3, 3]);
  expect((await shop.funds()).balance).toBe(5);
});

it('answers 503 and holds nothing while KMS throttles', async () => {
  const { bundle } = await alice.writeCheque(alice.cheque(shop, 5));
  const ask = () => bank.http('POST', '/v1/guarantees', { key: alice.apiKey, body: { bundle } });
  once(SignCommand, () => Promise.reject(awsError('ThrottlingException')), kms.behave.sign);
  const { status, headers } = await ask();
  expect([status, headers.get('Retry-After'), (await alice.funds()).held]).toEqual([503, '1', 0]);
  expect((await ask()).status).toBe(201);
});

it('takes up the same key when an enrolment is repeated because the key was too new', async () => {
  kms.mock.resetHistory();
  once(
    GetPublicKeyCommand,
    () => Promise.reject(awsError('NotFoundException')),
    kms.behave.publicKey,
  );
  await expect(bank.operator.enrol({ name: 'carol' })).rejects.toMatchObject({
    code: 'unavailable',
  });
  await bank.operator.enrol({ name: 'carol' });
  expect(kms.mock.commandCalls(CreateKeyCommand)).toHaveLength(1);
});

it('stores nothing that KMS signed with the wrong key', async () => {
  const [KeyId] = kms.keys.keys();
  const before = await alice.listCheques();
  once(SignCommand, (input) => kms.behave.sign({ ...input, KeyId }), kms.behave.sign);
  await expect(alice.writeCheque(alice.cheque(shop, 5))).rejects.toMatchObject({
    code: 'bad_signature',
  });
  expect(await alice.listCheques()).toEqual(before);
});
