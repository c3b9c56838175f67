// Builds dist/: the library and command, the construct, the console and each Lambda function.
// With --if-stale it leaves alone a dist/ that is up to date, since a bank may be running from it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { hashSources, readStamp, writeStamp } from './build-stamp.mjs';
import { FOR_LAMBDA, FOR_NODE, PRUNED } from './bundling.mjs';
import { noticesFor } from './notices.mjs';

async function buildLibrary() {
  const tsc = spawn('tsc -p tsconfig.build.json', { shell: true, stdio: 'inherit' });
  const [code] = await once(tsc, 'exit');
  if (code !== 0) process.exit(1);
  chmodSync('dist/cli/main.js', 0o755);
  // Bundled, the WebAuthn library is 0.3 MB. As a dependency it would add 7 MB to every install.
  return build({
    ...PRUNED,
    entryPoints: ['functions/keys/webauthn.ts'],
    outfile: 'dist/functions/keys/webauthn.js',
  });
}

/** infra/index.ts says why this is CommonJS. */
function buildConstruct() {
  return build({
    ...FOR_NODE,
    entryPoints: ['infra/index.ts'],
    outfile: 'dist/infra/index.cjs',
    format: 'cjs',
    external: ['aws-cdk-lib', 'constructs'],
    // It is only ever given to `createRequire`, which takes a path too.
    define: { 'import.meta.url': '__filename' },
  });
}

/** Each function is deployed as its own folder, so none may share a chunk with another. */
function buildFunction(file) {
  return build({
    ...FOR_LAMBDA,
    entryPoints: { index: `functions/handlers/${file}` },
    outdir: `dist/lambda/${file.slice(0, -'.ts'.length)}`,
  });
}

const [sources, stamp] = [hashSources(), readStamp()];
// In a clone, every `npx countersign` runs `prepare`. It is to use the build that the bank is using.
const isGoodEnough = stamp === sources || (stamp && process.env.npm_command === 'exec');
if (!(process.argv.includes('--if-stale') && isGoodEnough)) {
  rmSync('dist', { recursive: true, force: true });
  const handlers = readdirSync('functions/handlers').filter((name) => name.endsWith('.ts'));
  const built = await Promise.all([
    buildLibrary(),
    buildConstruct(),
    import('./build-console.mjs'),
    ...handlers.map(buildFunction),
  ]);
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesFor(built.map(({ metafile }) => metafile)));
  cpSync('dist/site', 'dist/lambda/site/site', { recursive: true });
  writeStamp(sources);
}
