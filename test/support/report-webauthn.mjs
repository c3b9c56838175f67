// For `node --import`: says on standard output when any of the WebAuthn library is loaded.
import { writeSync } from 'node:fs';
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) register(import.meta.url);

export async function load(url, context, next) {
  const loaded = await next(url, context);
  // Minifying keeps the library's words.
  if (loaded.source?.includes('webauthn.get')) writeSync(1, 'loaded WebAuthn\n');
  return loaded;
}
