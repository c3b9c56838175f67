import { beforeAll, describe, expect, it } from 'vitest';
import { certify, createRoot, fileSigner, generateKey, idOf, sign } from '../../../client/index.js';
import { codeOf, gbp, openBank } from '../../support/bank.js';
import { chequeDraft, redemptionDraft } from '../../support/drafts.js';
import { tamper, twin } from '../../support/forgery.js';

let bank, alice, shop, mallory;
beforeAll(async () => {
  bank = await openBank();
  alice = await bank.person('alice', { pounds: 5000, key: 'ES256' });
  shop = await bank.person('shop', { key: 'ES256' });
  mallory = await bank.person('mallory', { pounds: 10, key: 'ES256' });
});

const write = (validity?) => alice.sign(chequeDraft(alice, shop, 100), validity);
const guaranteed = async (validity?) =>
  (await alice.guarantee({ bundle: await write(validity) })).bundle;
const request = (bundle, by = shop, changes = {}) =>
  by.sign({ ...redemptionDraft(bank, alice, bundle), ...changes });

describe('a bad tree is refused with its own code, and moves no money', () => {
  it.each([
    [
      'a changed amount',
      'bad_signature',
      async () => ({
        bundle: await request(
          tamper(await write(), { rights: { actions: ['pay'], amount: gbp(900) } }),
        ),
      }),
    ],
    [
      "another cheque's guarantee",
      'missing_proof',
      async () => {
        const [guarantee] = (await guaranteed()).split('~');
        const others = (await guaranteed()).split('~').slice(1);
        return { bundle: await request([guarantee, ...others].join('~')) };
      },
    ],
    [
      'a guarantee not signed by the bank',
      'wrong_signer',
      async () => ({
        bundle: await request(
          await mallory.sign({ kind: 'guarantee', to: alice.name, proofs: [await write()] }),
        ),
      }),
    ],
    [
      'a foreign root',
      'untrusted_issuer',
      async () => {
        const root = await createRoot(bank.realm, fileSigner(generateKey()));
        const impostor = await certify(root, alice.name, fileSigner(generateKey()));
        return { bundle: await request(await sign(impostor, chequeDraft(alice, shop, 100))) };
      },
    ],
    [
      "someone else's account",
      'not_authorised',
      async () => ({
        bundle: await request(await mallory.sign(chequeDraft(alice, shop, 100))),
      }),
    ],
    [
      "someone else's cheque",
      'wrong_recipient',
      async () => ({
        bundle: await request(await guaranteed(), mallory),
        by: mallory,
      }),
    ],
    ['no guarantee', 'guarantee_required', async () => ({ bundle: await request(await write()) })],
    [
      'out of date',
      'expired',
      async () => {
        const bundle = await guaranteed({ expiresAt: bank.time(100) });
        bank.advance(100);
        return { bundle: await request(bundle) };
      },
    ],
    [
      'post-dated',
      'not_yet_valid',
      async () => ({ bundle: await request(await guaranteed({ notBefore: bank.time(3600) })) }),
    ],
    [
      'revoked',
      'revoked',
      async () => {
        const bundle = await request(await guaranteed());
        await shop.revoke({ bundle });
        return { bundle };
      },
    ],
    [
      'already redeemed',
      'already_redeemed',
      async () => {
        const bundle = await guaranteed();
        await shop.redeem({ bundle });
        return { bundle: await request(bundle) };
      },
    ],
    [
      'more than the cheque',
      'rights_exceeded',
      async () => ({
        bundle: await request(await guaranteed(), shop, {
          rights: { actions: ['pay'], amount: gbp(100.01) },
        }),
      }),
    ],
    [
      'another account than the cheque names',
      'objective_mismatch',
      async () => ({
        bundle: await request(await guaranteed(), shop, { object: mallory.object }),
      }),
    ],
  ])('%s: %s', async (_, code, make) => {
    const { bundle, by = shop } = await make();
    const funds = () => Promise.all([alice, shop, mallory].map((person) => person.funds()));
    const before = await funds();
    const answer = await bank.http('POST', '/v1/redemptions', { key: by.apiKey, body: { bundle } });
    expect(answer.body).toMatchObject({ code, token: expect.stringMatching(/^[0-9a-f]{64}$/) });
    expect(answer.status).toBeGreaterThanOrEqual(400);
    expect(answer.status).toBeLessThan(500);
    expect(await funds()).toEqual(before);
  });
});

it("will not guarantee a cheque on someone else's account", async () => {
  const bundle = await mallory.sign(chequeDraft(alice, mallory, 100));
  expect(await codeOf(mallory.guarantee({ bundle }))).toBe('not_authorised');
  expect(await codeOf(mallory.writeCheque({ bundle }))).toBe('not_authorised');
});

it('treats the twin of a spent or stopped cheque as spent or stopped', async () => {
  const spent = await write();
  await shop.redeem({ bundle: (await alice.guarantee({ bundle: spent })).bundle });
  const stopped = await write();
  await alice.revoke({ bundle: stopped });
  expect(twin(spent)).not.toBe(spent);
  expect(idOf(twin(spent))).toBe(idOf(spent));
  expect(await codeOf(shop.guarantee({ bundle: twin(spent) }))).toBe('already_redeemed');
  expect(await codeOf(shop.guarantee({ bundle: twin(stopped) }))).toBe('stopped');
});

it('stores no token whose signature fails, so a forgery cannot stand in for the real one', async () => {
  const bundle = await write();
  const [token, ...rest] = bundle.split('~');
  const forged = [`${token.slice(0, token.lastIndexOf('.'))}.${'A'.repeat(86)}`, ...rest].join('~');
  expect(await codeOf(alice.writeCheque({ bundle: forged }))).toBe('bad_signature');
  await alice.writeCheque({ bundle });
  expect((await shop.getCheque({ id: idOf(bundle) })).bundle).toBe(bundle);
});

it('lets a stolen API key of a self-held principal neither spend, stop nor decline', async () => {
  const { id, bundle } = await alice.writeCheque({ bundle: await write() });
  const post = async (person, path, body) =>
    (await bank.http('POST', path, { key: person.apiKey, body })).body.code;
  expect(
    await post(alice, '/v1/cheques', { account: alice.account, to: mallory.name, amount: gbp(1) }),
  ).toBe('signature_required');
  expect(
    await post(alice, '/v1/grants', {
      to: mallory.name,
      object: alice.object,
      rights: { actions: ['pay'] },
    }),
  ).toBe('signature_required');
  for (const person of [alice, shop]) {
    expect(await post(person, '/v1/revocations', { target: id })).toBe('signature_required');
    expect(await post(person, '/v1/revocations', { bundle })).toBe('signature_required');
  }
  expect((await alice.getCheque({ id })).status).toBe('issued');
});
