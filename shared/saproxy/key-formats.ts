// The forms in which a private key is saved: those that we read, and what to do about the rest.
import { createPrivateKey, type JsonWebKey, type KeyObject } from 'node:crypto';
import { Refusal, refuse } from './refusal.js';

interface SavedKey {
  key: KeyObject;
  /** The public `x` that the file gives, which may not be the private key's own. */
  statedX?: Buffer;
}

const OPENSSH = /-----BEGIN OPENSSH PRIVATE KEY-----([^-]+)-----END/;
const OPENSSH_MAGIC = 'openssh-key-v1\0';

const OTHER_FORMS: [RegExp, string][] = [
  [
    /BEGIN ENCRYPTED PRIVATE KEY|Proc-Type: *4,ENCRYPTED/,
    'is encrypted PEM: decrypt it with "openssl pkey -in FILE -out key.pem"',
  ],
  [
    /^PuTTY-User-Key-File/,
    'is in PuTTY\'s format: convert it with "puttygen FILE -O private-openssh -o key"',
  ],
  [/BEGIN PGP/, 'is an OpenPGP key: make one for signing with "countersign key create"'],
  [/^\{\s*"keys"\s*:/, 'is a JWK set: save the one key by itself'],
  [
    /^(?!.*PRIVATE KEY).*BEGIN [A-Z0-9 ]*(PUBLIC KEY|CERTIFICATE)|^(ssh|ecdsa|sk)-\S+ AAAA|^\{(?!.*"d").*"x"/s,
    'is only the public half: give the private key',
  ],
];

export function readPrivateKey(text: string): SavedKey {
  try {
    const openSsh = OPENSSH.exec(text)?.[1];
    if (openSsh) return fromJwk(openSshToJwk(Buffer.from(openSsh, 'base64')));
    return text.startsWith('{') ? fromJwk(JSON.parse(text)) : { key: createPrivateKey(text) };
  } catch (error) {
    if (error instanceof Refusal) throw error;
    // The parser's own message can quote the key.
    const why =
      OTHER_FORMS.find(([form]) => form.test(text))?.[1] ??
      'is not an unencrypted private key in PEM, JWK or OpenSSH form, or is damaged';
    return refuse('malformed', `the key ${why}`);
  }
}

function fromJwk(jwk: JsonWebKey): SavedKey {
  const key = createPrivateKey({ key: jwk, format: 'jwk' });
  return { key, statedX: jwk.kty === 'OKP' ? Buffer.from(jwk.x ?? '', 'base64url') : undefined };
}

/** OpenSSH's PROTOCOL.key, which Node cannot read. Each field follows its length. */
function openSshToJwk(bytes: Buffer): JsonWebKey {
  let at = 0;
  const take = (length: number): Buffer => {
    at += length;
    if (at > bytes.length) throw new RangeError('the key is cut short');
    return bytes.subarray(at - length, at);
  };
  const field = (): Buffer => take(take(4).readUInt32BE());
  const encode = (part: Buffer): string => part.toString('base64url');

  if (take(OPENSSH_MAGIC.length).toString() !== OPENSSH_MAGIC) throw new RangeError('no magic');
  const [cipher] = [field(), field(), field()];
  if (cipher.toString() !== 'none') {
    const advice = 'take it off a copy with "ssh-keygen -p -f COPY"';
    refuse('malformed', `the key is an OpenSSH key with a passphrase: ${advice}`);
  }
  // The count of keys and the public key; then the private part's length and its two check numbers.
  take(4);
  field();
  take(12);
  const type = field().toString();
  if (type === 'ssh-ed25519') {
    const [x, seedAndX] = [field(), field()];
    return { kty: 'OKP', crv: 'Ed25519', x: encode(x), d: encode(seedAndX.subarray(0, 32)) };
  }
  if (type !== 'ecdsa-sha2-nistp256') refuse('malformed', 'the key is neither P-256 nor Ed25519');
  const [, point, scalar] = [field(), field(), field()];
  // The scalar is a signed number of any length, and a JWK's has 32 bytes.
  const d = Buffer.concat([Buffer.alloc(32), scalar]).subarray(-32);
  const [x, y] = [point.subarray(1, 33), point.subarray(33)];
  return { kty: 'EC', crv: 'P-256', x: encode(x), y: encode(y), d: encode(d) };
}
