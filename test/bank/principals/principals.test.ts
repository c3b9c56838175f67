import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import {
  createEnrolment,
  createVerifier,
  fileSigner,
  generateKey,
  idOf,
} from '../../../client/index.js';
import { renewCertificates } from '../../../functions/bank/principals/renew.js';
import { setUp } from '../../../functions/bank/principals/set-up.js';
import { codeOf, openBank } from '../../support/bank.js';
import { chequeDraft } from '../../support/drafts.js';
import { tamper } from '../../support/forgery.js';

const DAY = 86_400;
let bank, operator, alice, shop;
beforeAll(async () => {
  bank = await openBank();
  operator = bank.operator;
});
beforeEach(async () => {
  [alice, shop] = await Promise.all([bank.person('alice', { pounds: 500 }), bank.person('shop')]);
});

describe('enrolment', () => {
  it.each(['root', 'bank', 'joint-authority', 'carol@other.test', 'Carol', ''])(
    'refuses the name "%s"',
    async (name) => {
      const { body } = await bank.http('POST', '/v1/admin/principals', {
        key: bank.operatorKey,
        body: { name },
      });
      expect(body).toMatchObject({ code: 'malformed', field: 'name' });
    },
  );

  it('never gives a name or a key out twice', async () => {
    expect(await codeOf(operator.enrol({ name: alice.name }))).toBe('already_exists');
    const { signer } = await bank.person('carol', { key: 'ES256' });
    expect(
      await codeOf(
        operator.enrol({
          name: 'dave',
          enrolment: await createEnrolment('dave@bank.test', signer),
        }),
      ),
    ).toBe('already_exists');
  });

  it('needs proof that this principal holds the key', async () => {
    const enrolment = await createEnrolment('erin@bank.test', fileSigner(generateKey()));
    const enrol = (name, token) => codeOf(operator.enrol({ name, enrolment: token }));
    expect(await enrol('frank', enrolment)).toBe('wrong_recipient');
    expect(await enrol('frank', tamper(enrolment, { to: 'frank@bank.test' }))).toBe(
      'bad_signature',
    );
    expect(await enrol('erin', alice.certificate)).toBe('malformed');
    const weak = { kty: 'OKP', crv: 'Ed25519', x: `AQ${'A'.repeat(41)}` };
    // Under the identity point, this signature fits every message.
    const forger = {
      publicKey: weak,
      sign: async () => Buffer.concat([Buffer.from([1]), Buffer.alloc(63)]),
    };
    expect(await enrol('erin', await createEnrolment('erin@bank.test', forger))).toBe('malformed');
    expect(await enrol('erin', enrolment)).toBe('ok');
  });
});

it('replaces an API key at once', async () => {
  const { apiKey } = await operator.replaceApiKey({ name: alice.name });
  expect(await codeOf(alice.me())).toBe('unauthenticated');
  expect((await bank.client({ apiKey }).me()).name).toBe(alice.name);
  expect(await codeOf(operator.replaceApiKey({ name: 'bank' }))).toBe('malformed');
});

it('revokes every certificate for a key, and needs a new key after', async () => {
  const carol = await bank.person('carol', { pounds: 100, key: 'ES256' });
  const underFirst = await carol.sign(chequeDraft(carol, shop, 1));
  const renewed = await operator.recertify({ name: carol.name });
  await carol.revoke({ target: idOf(renewed.certificate) });
  expect(await codeOf(shop.guarantee({ bundle: underFirst }))).toBe('revoked');
  expect(await codeOf(operator.recertify({ name: carol.name }))).toBe('revoked');
  expect(await codeOf(operator.recertify({ name: carol.name, rotate: true }))).toBe(
    'signature_required',
  );

  const signer = fileSigner(generateKey('EdDSA'));
  await operator.recertify({
    name: carol.name,
    enrolment: await createEnrolment(carol.name, signer),
  });
  expect(
    await codeOf(bank.client({ apiKey: carol.apiKey, signer }).pay(carol.cheque(shop, 1))),
  ).toBe('ok');
});

it('lets a payee redeem under a new key what was written to it under the old', async () => {
  const { bundle } = await alice.pay(alice.cheque(shop, 5));
  await operator.revokeCertificate({ target: idOf(shop.certificate) });
  expect(await codeOf(shop.redeem({ bundle }))).toBe('revoked');
  expect((await operator.recertify({ name: shop.name, rotate: true })).certificateStatus).toBe(
    'active',
  );
  expect(await codeOf(shop.redeem({ bundle }))).toBe('ok');
});

it("lets nobody revoke another's certificate, or replace the root", async () => {
  expect(await codeOf(alice.revoke({ bundle: shop.certificate }))).toBe('not_authorised');
  expect(await codeOf(alice.revoke({ bundle: bank.discovery.roots[0] }))).toBe('not_authorised');
  expect(await codeOf(operator.recertify({ name: 'root', rotate: true }))).toBe('not_authorised');
});

it("pays guarantees already given after the bank's key is revoked and rotated", async () => {
  const { bundle } = await alice.pay(alice.cheque(shop, 5));
  const old = idOf((await operator.getPrincipal({ name: 'bank' })).certificate);
  await operator.revokeCertificate({ target: old });
  const discovery = await alice.discover();
  expect(discovery.revoked).toEqual([old]);
  const offline = (text) =>
    createVerifier(discovery).verifyPayment(text, { payee: shop.name, now: bank.time() });
  expect(offline(bundle).code).toBe('revoked');
  expect(await codeOf(alice.pay(alice.cheque(shop, 5)))).toBe('unavailable');

  await operator.recertify({ name: 'bank', rotate: true });
  const { cheque } = await shop.redeem({ bundle });
  expect(offline((await alice.pay(alice.cheque(shop, 5))).bundle).ok).toBe(true);
  const receipt = await shop.getReceipt({ id: cheque });
  expect(
    createVerifier(discovery).verify(receipt.bundle, { audience: shop.name, now: bank.time() }).ok,
  ).toBe(true);
});

it('is set up once, however often set-up runs, and keeps its realm', async () => {
  await Promise.all([setUp(bank.core), setUp(bank.core)]);
  expect((await alice.discover()).roots).toEqual(bank.discovery.roots);
  await expect(setUp({ ...bank.core, realm: 'other.test' })).rejects.toThrow(
    'cannot become other.test',
  );
});

it('renews hosted certificates before they could cut a cheque short, and no others', async () => {
  const own = await openBank();
  const [hosted, selfHeld] = [
    await own.person('hosted', { pounds: 5 }),
    await own.person('self', { key: 'ES256' }),
  ];
  expect((await renewCertificates(own.core)).renewed).toBe(0);
  own.advance(331 * DAY);
  // The bank, the joint action authority and the one hosted client.
  expect(await renewCertificates(own.core)).toMatchObject({ renewed: 3, failed: 0 });
  expect((await selfHeld.me()).certificate).toBe(selfHeld.certificate);
  expect((await hosted.discover()).roots).toEqual(own.discovery.roots);
  own.advance(395 * DAY);
  const { expiresAt } = await hosted.pay(hosted.cheque(selfHeld, 1));
  expect(Math.round((Date.parse(expiresAt) - own.time()) / 1000 / DAY)).toBe(30);
});
