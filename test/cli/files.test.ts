import { createPrivateKey } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { readBundle } from '../../cli/files/bundle.js';
import { readKeyFile, readSecret } from '../../cli/files/keys.js';
import { readPolicy } from '../../cli/files/policy.js';
import { certify, createRoot, fileSigner, generateKey, sign } from '../../client/verify.js';
import { openSshKey } from '../support/openssh.js';

const folder = mkdtempSync(join(tmpdir(), 'countersign-files-'));
afterAll(() => rmSync(folder, { recursive: true }));
function saved(content) {
  const path = join(folder, 'file');
  writeFileSync(path, content);
  return path;
}

const root = await createRoot('files.test', fileSigner(generateKey()));
const alice = await certify(root, 'alice@files.test', fileSigner(generateKey()));
const bundle = await sign(alice, { kind: 'role', to: 'bob@files.test', role: 'clerk' });
const apiKey = `cs_alice_${'0123456789abcdef'.repeat(4)}`;
const require = { atLeast: 2, of: [{ role: 'director', by: 'acme@bank.test' }] };
const policy = {
  rules: [{ actions: ['pay', 'Read'], upTo: { currency: 'GBP', minor: '100000' }, require }],
};

const wrap = (text, end) => text.replace(/.{37}(?=.)/g, `$&${end}`);
const utf16 = (text) => Buffer.from(text, 'utf16le');
const WAYS = {
  'as it is': (text) => text,
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'in UTF-16': (text) => utf16(`\ufeff${text}\r\n`),
  'in big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'in UTF-16 with no mark': (text) => utf16(text),
  'with CRLF': (text) => `${text}\n`.replaceAll('\n', '\r\n'),
  'with CR alone': (text) => `${text}\n`.replaceAll('\n', '\r'),
  wrapped: (text) => wrap(text, '\r\n'),
  'wrapped as flowed text': (text) => wrap(text, ' \r\n'),
  'quoted in a reply to a reply': (text) => wrap(text, '\n').replace(/^/gm, '> > '),
  'as quoted-printable': (text) => wrap(text.replaceAll('=', '=3D'), '=\r\n'),
  'in a code fence': (text) => ['```json', text, '```'].join('\n'),
  'on one line': (text) => text.replaceAll('\n', ' '),
  'with invisible characters': (text) => wrap(text, '\u200b\u00ad').replaceAll(' ', '\u00a0'),
  'with curly quotes': (text) => text.replace(/"([^"]*)"/g, '\u201c$1\u201d'),
};

describe.each(Object.entries(WAYS))('a file saved %s', (_, save) => {
  it('gives the same bundle, policy and API key', async () => {
    expect(await readBundle(saved(save(bundle)))).toBe(bundle);
    expect(await readBundle(saved(save(JSON.stringify({ id: 'x', bundle }))))).toBe(bundle);
    expect(await readPolicy(saved(save(JSON.stringify(policy))))).toEqual(policy);
    expect(await readPolicy(saved(save(JSON.stringify(policy, undefined, 2))))).toEqual(policy);
    expect(await readSecret(saved(save(apiKey)))).toBe(apiKey);
  });

  it('gives the same private key', async () => {
    const key = createPrivateKey(generateKey());
    for (const text of [
      generateKey('EdDSA'),
      openSshKey(key),
      key.export({ format: 'pem', type: 'pkcs8' }),
      key.export({ format: 'pem', type: 'sec1' }),
      JSON.stringify(key.export({ format: 'jwk' })),
    ]) {
      expect((await readKeyFile(saved(save(text)))).publicKey).toEqual(fileSigner(text).publicKey);
    }
  });
});

it("reads a policy's names and currencies in any case, and leaves its actions alone", async () => {
  const typed = JSON.stringify(policy)
    .replace('director', 'Director')
    .replace('acme@bank', 'ACME@Bank')
    .replace('GBP', 'gbp');
  expect(await readPolicy(saved(typed))).toEqual(policy);
});

it.each([
  ['is empty', readBundle, '\ufeff\r\n'],
  ['is not text in UTF-8 or UTF-16', readPolicy, Buffer.from('{"r\xe8gles": []}', 'latin1')],
  ['is over 1 MiB', readBundle, 'a'.repeat(2 ** 20 + 1)],
  ['line 3 has ","', readBundle, `${bundle}\n\nYours, Alice`],
  ['has no "bundle"', readBundle, '{"id": "x"}'],
  ['is not JSON at line 3', readPolicy, '{\n"rules": [],\n}'],
  ['repeats a member', readPolicy, '{"rules": [], "rules": []}'],
  ['rules[0].requires', readPolicy, '{"rules": [{"actions": ["pay"], "requires": "alice"}]}'],
  ['is ambiguous', readPolicy, '{"rules": [{"upTo": "1,250 GBP"}]}'],
  ['more than one private key', readKeyFile, generateKey() + generateKey()],
  ['not an unencrypted private key', readKeyFile, generateKey().slice(0, 100)],
  ['openssl pkey -inform DER', readKeyFile, Buffer.from([0x30, 0x81, 0x87, 2, 1, 0])],
  ['should hold an API key', readSecret, generateKey()],
])('says of a wrong file: %s', async (message, read, content) => {
  await expect(read(saved(content))).rejects.toThrow(message);
});

it('does not echo a key that is typed in place of its file', async () => {
  await expect(readSecret(apiKey)).rejects.toThrow(/^(?!.*0123456789).*a key was given/);
});
