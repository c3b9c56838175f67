// Stands where Lambda's runtime would: loads one bundle, and calls it for each message.
import dns from 'node:dns';
import http from 'node:http';
import https from 'node:https';
import { registerHooks, syncBuiltinESMExports } from 'node:module';
import { Socket } from 'node:net';
import { pathToFileURL } from 'node:url';

const [file, exported, internetPort] = process.argv.slice(2);
let current = { aheadMs: 0, addresses: {} };

const realNow = Date.now;
Date.now = () => realNow() + current.aheadMs;

// Nothing leaves this machine. Names are looked up in the test's own table, and an HTTPS request,
// once the bundle's own look-up has passed it, goes to the test's server on loopback.
const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  const [{ host }] = args.flat();
  if (host !== '127.0.0.1') throw new Error(`the rehearsal allows no connection to ${host}`);
  return connect.apply(this, args);
};
dns.promises.Resolver.prototype.resolve4 = async (name) => current.addresses[name] ?? [];
https.request = (url, { lookup, agent: _, ...options }, onResponse) => {
  const createConnection = (_options, done) =>
    lookup(url.hostname, {}, (error) =>
      done(
        error,
        error ? undefined : new Socket().connect({ host: '127.0.0.1', port: +internetPort }),
      ),
    );
  const plain = url.href.replace('https:', 'http:');
  return http.request(plain, { ...options, createConnection, defaultPort: 80 }, onResponse);
};
syncBuiltinESMExports();

// Minifying keeps the library's words.
registerHooks({
  load(url, context, next) {
    const loaded = next(url, context);
    if (loaded.source?.includes('webauthn.get')) console.log('{"loaded":"WebAuthn"}');
    return loaded;
  },
});

const handler = (await import(pathToFileURL(file)))[exported];

process.on('message', async ({ event, context, timeoutMs, ...world }) => {
  current = world;
  // Each look at the time costs a second, however fast this machine is.
  let looks = 0;
  const getRemainingTimeInMillis = () => timeoutMs - 1000 * ++looks;
  const answer = await handler(event, { ...context, getRemainingTimeInMillis }).then(
    (result) => ({ result }),
    (error) => ({ error: error.message }),
  );
  // On the same pipe as the log, so that it comes after the call's last line.
  console.log(JSON.stringify({ answer }));
});
process.on('disconnect', () => process.exit());
console.log(JSON.stringify({ answer: { result: process.versions.node } }));
