// For `node --import`: says on standard output when any of the WebAuthn library is loaded.
import { writeSync } from 'node:fs';
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) register(import.meta.url);

export function load(url, context, next) {
  if (url.includes('@simplewebauthn')) writeSync(1, 'loaded WebAuthn\n');
  return next(url, context);
}
