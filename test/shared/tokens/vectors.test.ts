import { readFileSync } from 'node:fs';
import { compactVerify, importJWK } from 'jose';
import { describe, expect, test } from 'vitest';
import { createVerifier, idOf } from '../../../client/verify.js';

const { keys, roots, tokens, cases } = JSON.parse(readFileSync('docs/test-vectors.json', 'utf8'));

describe('the test vectors', () => {
  test.each(cases)('$name', ({ bundle, revoked, now, audience, policy, expected }) => {
    const result = createVerifier({ roots, revoked }).verify(bundle, { now, audience, policy });
    const { ok, top, window, action, code, token } = result;
    expect({ ok, id: top?.id, window, objective: action?.objective, code, token }).toEqual(
      expected,
    );
  });

  test.each(Object.keys(tokens))(
    '%s has its id and claims, under its published key',
    async (name) => {
      const { id, text, claims } = tokens[name];
      const signer = Object.values(tokens).find((each) => each.id === (claims.iss ?? id)).claims.to;
      const { d: _, ...key } = keys[signer];
      const { payload } = await compactVerify(
        text,
        await importJWK(key, key.y ? 'ES256' : 'EdDSA'),
      );
      expect([idOf(text), JSON.parse(Buffer.from(payload))]).toEqual([id, claims]);
    },
  );
});
