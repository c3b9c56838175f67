import { generateKeyPairSync } from 'node:crypto';
import { beforeAll, describe, expect, it } from 'vitest';
import { createOperator } from '../../../client/index.js';
import { keys } from '../../../functions/store/layout.js';
import {
  acceptInvitation,
  createAuthenticator,
  invitee,
  secretIn,
} from '../../support/authenticator.js';
import { codeOf, openBank } from '../../support/bank.js';
import { dump } from '../../support/table.js';

let bank;
let beforeCommit;
let count = 0;
beforeAll(async () => {
  const wrap = (engine) => ({
    ...engine,
    async commit(...call) {
      const interruption = beforeCommit;
      beforeCommit = undefined;
      await interruption?.();
      return engine.commit(...call);
    },
  });
  bank = await openBank({ wrap });
});

const newPasskey = (options?) => createAuthenticator('http://localhost', options);
const invited = (options?) =>
  bank.operator.enrol({ name: `new-${++count}`, invite: true }, options);
const accept = async ({ invitation }, made, headers?) => {
  const body = { invitation: secretIn(invitation), ...made };
  return (await bank.http('POST', '/v1/invitations/accept', { body, headers })).body;
};
const canRead = (person) => codeOf(person.read('/v1/me'));

describe('an invitation', () => {
  it('takes the place of an API key, and works once, even for two at once', async () => {
    const dana = await invited();
    expect(dana.apiKey).toBeUndefined();
    expect(dana.invitation.url).toMatch(/^http:\/\/localhost\/console#invitation=csi_/);
    const both = await Promise.all(
      [0, 1].map(() => accept(dana, newPasskey().register(dana.name))),
    );
    expect(both.map(({ code }) => code).sort()).toEqual(['already_spent', undefined]);
  });

  it('says that it is used when the same acceptance, sent twice, overtakes itself', async () => {
    const dana = await invited();
    const made = newPasskey().register(dana.name);
    const { webAuthn } = bank.core;
    // It is loaded between the reads of the keyring and of the credential.
    bank.core.webAuthn = async () => {
      bank.core.webAuthn = webAuthn;
      expect((await accept(dana, made)).token).toBeDefined();
      return webAuthn();
    };
    expect((await accept(dana, made)).code).toBe('already_spent');
  });

  it("leaves a record that version 0.1 does not take for one of the service's own", async () => {
    const { name } = await invited();
    const { apiKeyHash } = await bank.engine.readSettled(keys.principal(name));
    expect(apiKeyHash).toMatch(/^[0-9a-f]{64}$/);
  });

  it('lasts 72 hours', async () => {
    const [early, late] = [await invited(), await invited()];
    bank.advance(72 * 3600 - 5);
    expect(await codeOf(acceptInvitation(bank, early.invitation))).toBe('ok');
    bank.advance(5);
    expect(await codeOf(acceptInvitation(bank, late.invitation))).toBe('expired');
  });

  it('is not used up by a passkey that is refused', async () => {
    const dana = await invited();
    for (const made of [
      newPasskey().register(dana.name, { verified: false }),
      newPasskey().register(dana.name, { origin: 'http://other.test' }),
      newPasskey().register(dana.name, { host: 'other.test' }),
      newPasskey().register('other@bank.test'),
      newPasskey({ pair: generateKeyPairSync('ed25519') }).register(dana.name),
      newPasskey({ id: Buffer.alloc(1024) }).register(dana.name),
      { ...newPasskey().register(dana.name), attestationObject: 'AAAA' },
    ])
      expect((await accept(dana, made)).code).toBe('malformed');
    const { passkey } = await invitee(bank, 'other');
    expect((await accept(dana, passkey.register(dana.name))).code).toBe('already_exists');
    const unread = { format: 'packed', statement: new Map([['x5c', [new Uint8Array(9)]]]) };
    expect((await accept(dana, newPasskey().register(dana.name, unread))).name).toBe(dana.name);
  });

  it('ends the earlier passkeys, invitations and sessions, and says so in the feed', async () => {
    const old = await invitee(bank, 'dana');
    const unused = await bank.operator.invite({ name: old.name });
    const dana = await acceptInvitation(bank, await bank.operator.invite({ name: old.name }));
    expect(await canRead(old)).toBe('unauthenticated');
    expect(await codeOf(old.signIn())).toBe('assertion_refused');
    expect(await codeOf(acceptInvitation(bank, unused))).toBe('not_found');
    const { items } = await dana.read('/v1/events');
    expect(
      items.filter(({ subject }) => subject.kind === 'passkeys').map(({ type }) => type.slice(10)),
    ).toEqual(['invited', 'passkey_added', 'invited', 'invited', 'passkey_added']);
  });

  it('ends a passkey that is at that moment adding another', async () => {
    const thief = await invitee(bank, 'dana');
    let dana;
    beforeCommit = async () => {
      dana = await acceptInvitation(bank, await bank.operator.invite({ name: thief.name }));
    };
    const adding = thief.change('POST', '/v1/passkeys', newPasskey().register(thief.name));
    expect(await codeOf(adding)).toBe('assertion_refused');
    expect((await dana.read('/v1/passkeys')).items).toMatchObject([{ id: dana.passkey.id }]);
  });

  it('is stored, repeated and logged without its secret, as a session is', async () => {
    const { name, invitation } = await invited({ idempotencyKey: 'enrol' });
    const again = await bank.operator.enrol(
      { name: name.split('@')[0], invite: true },
      { idempotencyKey: 'enrol' },
    );
    expect(again.invitation).toEqual({ expiresAt: invitation.expiresAt });
    const invite = () => bank.operator.invite({ name }, { idempotencyKey: 'invite' });
    await (await acceptInvitation(bank, await invite())).signIn();
    expect((await invite()).url).toBeUndefined();
    expect(JSON.stringify([await dump(bank), bank.logged])).not.toMatch(/cs[is]_/);
  });

  it("is made again by the operator's client if its own retry lost the link", async () => {
    let isLost = true;
    const fetch = async (...call) => {
      if (isLost) await bank.fetch(...call);
      isLost = false;
      return bank.fetch(...call);
    };
    const operator = createOperator({ url: bank.url, operatorKey: bank.operatorKey, fetch });
    const { name, invitation } = await operator.enrol({ name: 'lost', invite: true });
    await acceptInvitation(bank, invitation);
    isLost = true;
    await acceptInvitation(bank, await operator.invite({ name }));
  });

  it("is refused for the service's own principals, and beside a self-held key", async () => {
    expect(await codeOf(bank.operator.invite({ name: 'bank' }))).toBe('malformed');
    const both = bank.operator.enrol({ name: 'both', invite: true, enrolment: 'x' });
    await expect(both).rejects.toMatchObject({ facts: { field: 'invite' } });
  });
});

describe('a session', () => {
  it('starts with no name, once for each assertion, even after it has been ended', async () => {
    const dana = await invitee(bank, 'dana');
    const call = { ...dana.touch('POST', '/v1/session', {}), token: undefined };
    const { token, name } = (await dana.send(call)).body;
    expect(name).toBe(dana.name);
    expect((await dana.send(call)).body.code).toBe('assertion_refused');
    expect((await dana.send({ method: 'DELETE', path: '/v1/session', token })).status).toBe(200);
    expect((await dana.send({ method: 'GET', path: '/v1/me', token })).status).toBe(401);
    expect((await dana.send(call)).body.code).toBe('assertion_refused');
    expect(await canRead(dana)).toBe('ok');
  });

  it('lasts half an hour, and is for its owner and its secret alone', async () => {
    const [dana, eve] = [await invitee(bank, 'dana'), await invitee(bank, 'eve')];
    for (const token of [
      eve.token.replace(eve.account, dana.account),
      dana.token.slice(0, -64) + '0'.repeat(64),
    ])
      expect((await dana.send({ method: 'GET', path: '/v1/me', token })).status).toBe(401);
    bank.advance(1795);
    expect(await canRead(dana)).toBe('ok');
    bank.advance(5);
    expect(await canRead(dana)).toBe('unauthenticated');
  });

  it('is refused to a late, unverified, foreign or unknown assertion, and nothing is stored', async () => {
    const dana = await invitee(bank, 'dana');
    const waiting = await invited();
    const before = await dump(bank);
    for (const more of [
      { exp: Math.floor(bank.clock() / 1000) },
      { how: { verified: false } },
      { how: { origin: 'http://other.test' } },
      { passkey: newPasskey() },
    ])
      expect(await codeOf(dana.signIn(more))).toBe('assertion_refused');
    const body = { invitation: secretIn(waiting.invitation) };
    await bank.http('POST', '/v1/invitations/check', { body, headers: { 'Idempotency-Key': 'k' } });
    expect(await dump(bank)).toEqual(before);
  });

  it('takes its origin from the settings, whatever the request says', async () => {
    const headers = {
      Host: 'other.test',
      Origin: 'http://other.test',
      'X-Forwarded-Host': 'other.test',
    };
    const { body } = await bank.http('GET', '/v1/relying-party', { headers });
    expect(body).toMatchObject({ id: 'localhost', origin: 'http://localhost' });
    const dana = await invited();
    const made = createAuthenticator('http://other.test').register(dana.name);
    expect((await accept(dana, made, headers)).code).toBe('malformed');
  });
});

describe('passkeys', () => {
  it('are added by one that the person has, and removing one ends only its sessions', async () => {
    const dana = await invitee(bank, 'dana');
    const [first, second, { token }] = [dana.passkey, newPasskey(), dana];
    const made = { ...second.register(dana.name), label: 'Phone' };
    expect(await codeOf(dana.change('POST', '/v1/passkeys', made, { passkey: second }))).toBe(
      'assertion_refused',
    );
    await dana.change('POST', '/v1/passkeys', made);
    dana.passkey = second;
    await dana.signIn();
    await dana.change('DELETE', `/v1/passkeys/${first.id}`);
    expect((await dana.send({ method: 'GET', path: '/v1/me', token })).status).toBe(401);
    expect((await dana.read('/v1/passkeys')).items).toMatchObject([
      { id: second.id, label: 'Phone' },
    ]);
    expect(await codeOf(dana.change('POST', '/v1/passkeys', first.register(dana.name)))).toBe(
      'already_exists',
    );
    expect((await dana.read('/v1/events')).items.at(-1)).toMatchObject({
      type: 'principal.passkey_removed',
      data: { passkey: first.id },
    });
  });

  it("cannot be changed with an API key, and another's looks like none", async () => {
    const [dana, eve] = [await invitee(bank, 'dana'), await invitee(bank, 'eve')];
    const path = `/v1/passkeys/${dana.passkey.id}`;
    expect(await codeOf(eve.change('DELETE', path))).toBe('not_found');
    const { apiKey: token } = await bank.operator.replaceApiKey({ name: dana.name });
    const { body } = await dana.send({ ...dana.touch('DELETE', path), token });
    expect([body.code, await canRead(dana)]).toEqual(['assertion_required', 'ok']);
  });

  it('are ten at most', async () => {
    const dana = await invitee(bank, 'dana');
    const add = () => dana.change('POST', '/v1/passkeys', newPasskey().register(dana.name));
    for (let more = 0; more < 9; more++) await add();
    expect(await codeOf(add())).toBe('too_large');
  });
});
