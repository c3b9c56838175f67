import { createHash, generateKeyPairSync } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { GetPublicKeyCommand, KMSClient, SignCommand } from '@aws-sdk/client-kms';
import { p256 } from '@noble/curves/nist.js';
import { mockClient } from 'aws-sdk-client-mock';
import { describe, expect, it } from 'vitest';
import { openTerminal } from '../support/command.js';

const { must, attempt, json, using, person, funds, file } = await openTerminal();

const kmsKeys = new Map();
const kms = mockClient(KMSClient);
kms.on(GetPublicKeyCommand).callsFake(({ KeyId }) => ({
  PublicKey: kmsKeys.get(KeyId).publicKey.export({ type: 'spki', format: 'der' }),
}));
kms.on(SignCommand).callsFake(({ KeyId, Message }) => {
  const secret = Buffer.from(
    kmsKeys.get(KeyId).privateKey.export({ format: 'jwk' }).d,
    'base64url',
  );
  return { Signature: p256.sign(Message, secret, { prehash: false, format: 'der' }) };
});

let count = 0;
const KEYS = {
  'hosted keys': async () => [],
  'key files': async () => {
    const path = file(`key-${++count}.pem`);
    await must`key create ${path} --algorithm ${count % 2 ? 'ES256' : 'EdDSA'}`;
    return ['--key-file', path];
  },
  'KMS keys': async () => {
    const arn = `arn:aws:kms:eu-west-2:111122223333:key/${++count}`;
    kmsKeys.set(arn, generateKeyPairSync('ec', { namedCurve: 'P-256' }));
    return ['--kms-key', arn];
  },
};

describe.each(Object.keys(KEYS))('with %s', (kind) => {
  const someone = async (label, pounds = 0) => person(label, { pounds, key: await KEYS[kind]() });

  it('pays, verifies offline, redeems once and gets a receipt', async () => {
    const [alice, shop] = [await someone('alice', 500), await someone('shop')];
    const [cheque, roots] = [file(`${alice}.txt`), file(`${alice}.json`)];
    const reference = '-V 注文 7 שלום 🧾 e\u0301';
    const { out: id } =
      await must`pay 125.50 gbp --to ${shop.toUpperCase()} --reference ${reference} --out ${cheque} -p ${alice}`;
    expect(await funds(alice)).toEqual([500, 125.5]);

    await must`roots --out ${roots}`;
    expect(
      await json`verify ${cheque} --roots ${roots} --payee ${shop} --amount 125.50 GBP`,
    ).toMatchObject({ ok: true, cheque: id, reference });

    const piped = using({ input: readFileSync(cheque) });
    expect((await piped`-p ${shop} redeem --amount 100 GBP`).out).toMatch(/^Redeemed 100.00 GBP/);
    expect(await attempt`redeem ${id} -p ${shop}`).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('already_redeemed'),
    });
    expect([await funds(alice), await funds(shop)]).toEqual([
      [400, 0],
      [100, 0],
    ]);

    const { out: receipt } = await must`receipt ${id} -p ${alice}`;
    expect((await json`verify ${receipt} --roots ${roots} --audience ${alice}`).claims.kind).toBe(
      'receipt',
    );
    expect((await must`show ${cheque} -p ${shop}`).out).toMatch(/status +redeemed/);
    expect((await must`list entries --account ${shop} -p ${shop}`).out).toContain(reference);
  });

  it('stops and declines, and does not take one for the other', async () => {
    const [alice, shop] = [await someone('alice', 50), await someone('shop')];
    const { out: plain } = await must`write 10 GBP --to ${shop} -p ${alice}`;
    expect((await attempt`decline ${plain} -p ${alice}`).code).toBe(2);
    expect((await json`stop ${plain} -p ${alice}`).status).toBe('stopped');

    const { out: bundle } = await must`pay 20 GBP --to ${shop} --out - -p ${alice}`;
    expect((await attempt`stop ${bundle} -p ${shop}`).code).toBe(2);
    expect((await attempt`stop ${bundle} -p ${alice}`).stderr).toContain('already_guaranteed');
    expect(await funds(alice)).toEqual([50, 20]);
    expect((await json`decline ${bundle} -p ${shop}`).status).toBe('declined');
    expect(await funds(alice)).toEqual([50, 0]);
  });

  it('pays from a company once two directors agree', async () => {
    const [acme, dana, erik] = [
      await someone('acme', 900),
      await someone('dana'),
      await someone('erik'),
    ];
    const policy = file(`${acme}.json`);
    const of = [{ role: 'Director', by: acme.toUpperCase() }];
    writeFileSync(
      policy,
      JSON.stringify({
        rules: [{ actions: ['pay'], upTo: '800 gbp', require: { atLeast: 2, of } }],
      }),
    );
    await must`policy set ${policy} --account ${acme}`;
    expect((await must`policy show --account ${acme} -p ${acme}`).out).toContain(
      `pay up to 800.00 GBP needs 2 of (director of ${acme}@bank.test)`,
    );
    for (const name of [dana, erik]) await must`assign director --to ${name} -p ${acme}`;

    const {
      code,
      out: id,
      stderr,
    } = await attempt`pay ${'300.00 GBP'} --to ${erik} --account ${acme} -p ${dana}`;
    expect([code, await funds(acme)]).toEqual([4, [900, 0]]);
    expect(stderr).toContain(`countersign consent --cheque ${id}`);
    expect((await must`waiting -p ${erik}`).out).toContain(id);
    expect((await must`consent --cheque ${id} -p ${erik}`).stderr).toContain('That was enough');
    expect(await funds(acme)).toEqual([900, 300]);
    await must`guarantee ${id} -p ${dana}`;
    expect(await funds(acme)).toEqual([900, 300]);
  });

  it("spends a grant's budget until the grant is revoked", async () => {
    const [alice, bob, shop] = [
      await someone('alice', 200),
      await someone('bob'),
      await someone('shop'),
    ];
    const { out: grant } =
      await must`grant --to ${bob} --account ${alice} --amount 25 GBP --budget GBP 100 --payee ${shop} -p ${alice}`;
    const spend = (pounds) =>
      attempt`pay ${pounds} GBP --to ${shop} --account ${alice} --proof ${grant} -p ${bob}`;
    expect((await spend(25)).code).toBe(0);
    expect((await spend(26)).stderr).toContain('rights_exceeded');
    expect((await must`list grants --received -p ${bob}`).out).toContain('75.00 GBP left');
    await must`revoke ${grant} -p ${alice}`;
    expect((await spend(1)).stderr).toContain('revoked');
    expect(await funds(alice)).toEqual([200, 25]);
  });

  it('collects consents to an action, which its server decides once', async () => {
    const [vault, ann, ben] = [await someone('vault'), await someone('ann'), await someone('ben')];
    const rules = [
      { actions: ['open'], require: { all: [ann, ben] } },
      { actions: ['look'], require: ann },
    ];
    await using({ input: JSON.stringify({ rules }) })`policy set - --object door:* -p ${vault}`;
    const propose = (door) =>
      json`consent --server ${vault} --object ${door} --action open --detail why=a=b -p ${ann}`;

    const { objective } = await propose('door:7');
    expect((await must`show ${objective} -p ${ben}`).out).toContain('open door:7; why: a=b');
    const { request } = await json`consent --objective ${objective} -p ${ben}`;
    expect((await json`decide ${request} -p ${vault}`).voices).toHaveLength(2);
    expect((await must`show ${request} -p ${vault}`).out).toMatch(/status +allowed/);

    const other = await propose('door:8');
    expect((await json`refuse ${other.objective} -p ${ben}`).refused).toEqual([`${ben}@bank.test`]);

    const ask = async (name) =>
      (await must`request --to ${vault} --object door:7 --action look --out - -p ${name}`).out;
    expect((await attempt`decide ${await ask(ann)} -p ${vault}`).code).toBe(0);
    expect((await attempt`decide ${await ask(ben)} -p ${vault}`).code).toBe(1);
  });

  it('signs with a new key after a rotation, and not after its revocation', async () => {
    const [alice, shop] = [await someone('alice', 50), await someone('shop')];
    const key = await KEYS[kind]();
    const { previous } = await json`certificate rotate ${alice} ${key}`;
    await must`certificate revoke ${previous}`;
    await must`profile save ${alice} ${key}`;
    await must`pay 5 GBP --to ${shop} -p ${alice}`;

    const { certificate } = await json`certificate renew ${alice}`;
    const id = createHash('sha256')
      .update(certificate.replace(/\.[^.]*$/, ''))
      .digest('hex');
    expect((await must`certificate show ${alice}`).out).toContain(id);
    await must`certificate revoke ${id}`;
    expect((await attempt`pay 5 GBP --to ${shop} -p ${alice}`).stderr).toContain('revoked');
    expect(await funds(alice)).toEqual([50, 5]);
  });
});
