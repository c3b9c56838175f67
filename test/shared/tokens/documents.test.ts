// What the pages on tokens and policies say, and the published vectors, are run here.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { compactVerify, importJWK } from 'jose';
import { describe, expect, test } from 'vitest';
import { createVerifier, drawTree, idOf, parsePolicy } from '../../../client/verify.js';
import { docBlocks } from '../../support/doc-blocks.js';
import { allow } from '../../support/realm.js';

const { keys, roots, tokens, cases } = JSON.parse(readFileSync('docs/test-vectors.json', 'utf8'));
const blocks = (page, wanted) =>
  docBlocks(page).flatMap(({ language, code }) => (language === wanted ? [code] : []));
const run = (input) =>
  execFileSync(process.execPath, ['--input-type=module'], { input, encoding: 'utf8' });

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

describe('the page on tokens', () => {
  test('writes a cheque that verifies', () => {
    const bundle = run(blocks('docs/tokens.md', 'js')[0]).trim();
    const policy = allow(['pay'], 'alice@bank.test');
    const options = { audience: 'shop@bank.test', policy, now: '2030-01-02' };
    expect(createVerifier({ roots }).verify(bundle, options).action.amount.minor).toBe('12500');
  });

  test("draws the vectors' redemption", () => {
    const { bundle } = cases.find(({ expected }) => expected.id === tokens.redemption.id);
    expect(blocks('docs/tokens.md', 'text')).toEqual([`${drawTree(bundle)}\n`]);
  });
});

describe('the page on policies', () => {
  test.each(blocks('docs/policies.md', 'json'))('has a sound policy %#', (json) => {
    expect(parsePolicy(JSON.parse(json))).toEqual(JSON.parse(json));
  });

  test('has a program that prints what it says', async () => {
    const { outputFiles } = await build({
      stdin: { contents: blocks('docs/policies.md', 'ts')[0], loader: 'ts', resolveDir: '.' },
      alias: { 'countersign/verify': './client/verify.ts' },
      bundle: true,
      write: false,
      platform: 'node',
      format: 'esm',
    });
    expect([run(outputFiles[0].text)]).toEqual(blocks('docs/policies.md', 'text'));
  });
});
