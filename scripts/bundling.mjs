// What esbuild is told, for all that runs on Node and for a Lambda function.
import { createRequire } from 'node:module';

export const FOR_NODE = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  metafile: true,
};

// What CommonJS is left in a bundle still calls `require` for Node's own modules.
const WITH_REQUIRE =
  "import{createRequire as makeRequire}from'node:module';const require=makeRequire(import.meta.url);";

// zod would compile a parser for each object at its first use, which costs a cold start milliseconds
// and saves a later call microseconds. This is its way to be told so before any schema is made.
const WITHOUT_ZOD_COMPILER = 'globalThis.__zod_globalConfig??={jitless:true};';

export const PRUNED = {
  ...FOR_NODE,
  minify: true,
  format: 'esm',
  // The SDK's ES modules can be pruned to the commands in use, and its CommonJS cannot.
  mainFields: ['module', 'main'],
  banner: { js: WITH_REQUIRE },
};

export const FOR_LAMBDA = {
  ...PRUNED,
  outExtension: { '.js': '.mjs' },
  banner: { js: WITH_REQUIRE + WITHOUT_ZOD_COMPILER },
  // What is imported on demand, such as the WebAuthn library, then costs a cold start nothing.
  splitting: true,
  // The SDK imports these only in a browser, or for a call that streams events. We make none.
  external: ['bowser', '@smithy/core/event-streams'],
  // Each of these files says how it shortens a cold start.
  alias: {
    '@aws-sdk/credential-provider-node': './scripts/lambda/credentials.mjs',
    '@noble/curves/ed25519.js': './scripts/lambda/ed25519.mjs',
    '@noble/curves/the-real-ed25519.js': createRequire(import.meta.url).resolve(
      '@noble/curves/ed25519.js',
    ),
    'node:process': './scripts/lambda/process.mjs',
  },
};
