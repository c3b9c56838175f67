// Signatures and nothing else, over bytes as long as a real token's.
import { createPrivateKey, createPublicKey, randomUUID, sign, verify } from 'node:crypto';

export interface BareKey {
  /** A new token of this length. */
  sign(length: number): string;
  check(token: string): void;
}

const SIGNATURE_LENGTH = 86;

export function bareKey(pem: string): BareKey {
  const dsaEncoding = 'ieee-p1363';
  const [secret, open] = [createPrivateKey(pem), createPublicKey(pem)];
  return {
    sign(length) {
      const input = randomUUID().padEnd(length - SIGNATURE_LENGTH, 'x');
      const signature = sign('sha256', Buffer.from(input), { key: secret, dsaEncoding });
      return input + signature.toString('base64url');
    },
    check(token) {
      const input = Buffer.from(token.slice(0, -SIGNATURE_LENGTH));
      const signature = Buffer.from(token.slice(-SIGNATURE_LENGTH), 'base64url');
      if (!verify('sha256', input, { key: open, dsaEncoding }, signature))
        throw new Error('a bare check failed');
    },
  };
}
