import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, expect, inject, it } from 'vitest';
import { auditExport, auditTable } from '../../audit/audit.js';
import { exportTable } from '../../audit/export.js';
import { keys } from '../../functions/store/layout.js';
import { createAuthenticator, invitee } from '../support/authenticator.js';
import { gbp, openBank } from '../support/bank.js';
import { editor } from '../support/tampering.js';

let bank, table, dana, erik, ids;
beforeAll(async () => {
  bank = await openBank();
  [dana, erik] = [await invitee(bank, 'dana', { pounds: 50 }), await invitee(bank, 'erik')];
  const post = (who, path, fields) => who.change('POST', `/v1/${path}`, fields);
  const fields = { account: dana.account, to: erik.account, amount: gbp(5), reference: 'é 1' };
  const call = dana.touch('POST', '/v1/cheques', fields, { followUp: 'guarantee' });
  const { id: cheque } = (await dana.send(call)).body;
  await dana.send(dana.following(call, '/v1/guarantees', { cheque }));
  await post(dana, 'guarantees', { cheque });
  await post(erik, 'redemptions', { cheque, amount: gbp(4), into: erik.account });
  await post(erik, 'refunds', { cheque, amount: gbp(1), reference: 'back' });
  const other = await post(dana, 'cheques', {
    ...fields,
    amount: gbp(500),
    expiresAt: bank.time(900),
  });
  await post(dana, 'guarantees', { bundle: other.bundle }).catch(() => {});
  await post(dana, 'revocations', { target: other.id });
  const role = await post(dana, 'roles', { to: erik.name, role: 'clerk', notBefore: bank.time() });
  const object = `account:${dana.account}@bank.test`;
  const rights = { actions: ['pay'], perDay: gbp(9), payees: [dana.account] };
  const grant = await post(dana, 'grants', {
    to: { role: 'clerk', by: dana.account },
    object,
    rights,
  });
  const spent = await post(erik, 'cheques', {
    ...fields,
    to: dana.name,
    proofs: [grant.id],
    as: [role.id],
  });
  await post(erik, 'guarantees', { bundle: spent.bundle });
  const rules = [{ actions: ['read'], require: { all: [dana.account, erik.account] } }];
  await dana.change('PUT', '/v1/policies', { object: 'file', policy: { rules } });
  const read = { object: 'file', rights: { actions: ['read'] }, details: { day: '1' } };
  const { objective } = await post(dana, 'consents', { server: dana.account, ...read });
  await post(erik, `objectives/${objective}/refusals`, {});
  await post(dana, 'decisions', { request: (await post(erik, 'consents', { objective })).request });
  await post(erik, 'requests', { to: dana.name, ...read });
  await dana.change('PUT', '/v1/webhook', { url: 'http://127.0.0.1:1/private-path' });
  await dana.change('DELETE', '/v1/webhook');
  const second = createAuthenticator('http://localhost');
  await post(dana, 'passkeys', second.register(dana.name));
  await dana.change('DELETE', `/v1/passkeys/${second.id}`);
  bank.advance(600);
  await bank.operator.invite({ name: erik.name });
  table = await editor(bank);
  ids = { cheque, other: other.id, role: role.id };
});
afterEach(() => table.restore());

const token = (name) => table.get(keys.token(ids[name]));
const assertion = (name) => table.get(keys.assertion(token(name).assertion));
const edit = (name, members) => table.change(assertion(name), members);
const editKeyring = (person, version, members) =>
  table.change(table.get(keys.keyring(person.name, version)), members);
const problems = ({ findings }) => findings.map(({ problem }) => problem).join('\n');

it('passes all that was done with passkeys, in the table and in an export with no secret', async () => {
  expect((await auditTable(bank.core.db)).findings).toEqual([]);
  const path = join(inject('scratch'), 'passkeys.jsonl');
  await exportTable(bank.core.db, path);
  expect((await auditExport(path)).findings).toEqual([]);
  const text = readFileSync(path, 'utf8');
  expect(text).not.toMatch(/private-path|secretHash|cs[is]_/);
  writeFileSync(path, text.replace('\\"minor\\":\\"50000\\"', '\\"minor\\":\\"50001\\"'));
  expect(problems(await auditExport(path))).toBe('its body is not the one that was signed');
});

it('passes a repeated consent, on which the authority assembled a request', async () => {
  const other = await openBank();
  const [fay, server] = [await invitee(other, 'fay'), await other.person('server')];
  const needing = (require) =>
    server.setPolicy({ object: 'file', policy: { rules: [{ actions: ['read'], require }] } });
  const terms = { server: server.name, object: 'file', rights: { actions: ['read'] } };
  await needing({ all: [fay.name, server.name] });
  const first = await fay.change('POST', '/v1/consents', terms);
  await needing(fay.name);
  const again = await fay.change('POST', '/v1/consents', terms);
  expect(again).toMatchObject({ id: first.id, request: expect.any(String) });
  expect((await auditTable(other.core.db)).findings).toEqual([]);
});

it.each([
  [
    'its terms',
    /not those that were signed/,
    () => edit('cheque', { terms: { ...assertion('cheque').terms, path: '/v1/roles' } }),
  ],
  [
    'its signature',
    /signature does not hold/,
    () => {
      const { signature } = assertion('other').assertion;
      return edit('cheque', { assertion: { ...assertion('cheque').assertion, signature } });
    },
  ],
  ['its origin', /origin/, () => edit('cheque', { origin: 'http://localhost:81' })],
  ['its owner', /not one of erik/, () => edit('cheque', { name: erik.name })],
  ['its time', /out of date/, () => edit('cheque', { atMs: assertion('cheque').atMs + 300_000 })],
  [
    'it, to a refusal',
    /no assertion/,
    () => edit('role', { refusal: 'malformed', body: undefined }),
  ],
  ['it, to a repeat', /made a token/, () => edit('role', { repeat: true })],
  ['it, by deleting it', /no assertion/, () => table.remove(assertion('role'))],
  [
    'its token, to forget it',
    /does not name it/,
    () => table.change(token('role'), { assertion: undefined }),
  ],
  [
    'both, to stand behind another cheque',
    /differs .* in amount/,
    async () => {
      await edit('cheque', { result: ids.other, cheque: ids.other });
      await table.change(token('other'), { assertion: token('cheque').assertion });
    },
  ],
  ['the cheque of its follow-up', /another cheque/, () => edit('cheque', { cheque: ids.other })],
  [
    'what its follow-up did',
    /was not done/,
    () => table.change(table.get(keys.followUp(token('cheque').assertion)), { result: ids.other }),
  ],
  [
    'when its passkey was taken away',
    /not one of erik/,
    async () => {
      const atMs = assertion('cheque').atMs - 100_000;
      for (const version of [3, undefined]) await editKeyring(erik, version, { atMs });
    },
  ],
  ['an earlier keyring', /has been altered/, () => editKeyring(dana, 2, { atMs: 1 })],
  [
    'the keyring, to slip a passkey in',
    /does not follow/,
    async () => {
      const { passkeys } = table.get(keys.keyring(dana.name));
      for (const version of [3, undefined]) await editKeyring(erik, version, { passkeys });
    },
  ],
  [
    'the keyring, to undo a removal',
    /change of passkeys/,
    async () => {
      await table.remove(table.get(keys.keyring(dana.name, 4)));
      await editKeyring(dana, 3, { sk: '-' });
    },
  ],
])('catches an edit to %s', async (_, problem, tamper) => {
  await tamper();
  expect(problems(await auditTable(bank.core.db))).toMatch(problem);
});
