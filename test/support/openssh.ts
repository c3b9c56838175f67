const number = (value) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
const fields = (...parts) =>
  Buffer.concat(parts.flatMap((part) => [number(part.length), Buffer.from(part)]));

/** A P-256 or Ed25519 private key as ssh-keygen saves it. `cipher` only labels it. */
export function openSshKey(key, cipher = 'none') {
  const jwk = key.export({ format: 'jwk' });
  const [x, y, d] = [jwk.x, jwk.y ?? '', jwk.d].map((part) => Buffer.from(part, 'base64url'));
  const [publicHalf, secret] =
    jwk.kty === 'OKP'
      ? [fields('ssh-ed25519', x), [...d, ...x]]
      : [fields('ecdsa-sha2-nistp256', 'nistp256', [4, ...x, ...y]), signed(d)];
  const inner = Buffer.concat([number(7), number(7), publicHalf, fields(secret, 'a comment')]);
  const padding = Buffer.from([1, 2, 3, 4, 5, 6, 7].slice(0, -inner.length & 7));
  const body = Buffer.concat([
    Buffer.from('openssh-key-v1\0'),
    fields(cipher, 'none', ''),
    number(1),
    fields(publicHalf, Buffer.concat([inner, padding])),
  ]);
  const lines = body.toString('base64').replace(/.{70}(?=.)/g, '$&\n');
  return `-----BEGIN OPENSSH PRIVATE KEY-----\n${lines}\n-----END OPENSSH PRIVATE KEY-----\n`;
}

function signed(bytes) {
  const digits = bytes.subarray(bytes.findIndex((byte) => byte > 0));
  return digits[0] > 127 ? [0, ...digits] : digits;
}
