// A whole bank in this process, over the project's engine, with a clock that only the test moves.

import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { inject } from 'vitest';
import {
  createClient,
  createEnrolment,
  createOperator,
  createVerifier,
  fileSigner,
  generateKey,
  sign,
} from '../../client/index.js';
import { sweep } from '../../functions/bank/cheques/sweep.js';
import { createBank } from '../../functions/bank/core/bank.js';
import { setUp } from '../../functions/bank/principals/set-up.js';
import { fileVault } from '../../functions/keys/file-vault.js';
import { connect } from '../../functions/store/connection.js';
import { createLocalApp } from '../../local/app.js';
import { newEngine } from './table.js';

export const gbp = (pounds) => ({ currency: 'GBP', minor: String(Math.round(pounds * 100)) });

/** Resolves to the code that a call is refused with, or to 'ok'. */
export const codeOf = (call) =>
  Promise.resolve(call).then(
    () => 'ok',
    (error) => error.code ?? Promise.reject(error),
  );

export async function all(list) {
  const items = [];
  for await (const item of list) items.push(item);
  return items;
}

/** `wrap` and `wrapVault` let a test stand between the bank and its database or keys. */
export async function openBank({
  realm = 'bank.test',
  engine: given,
  wrap = (engine) => engine,
  wrapVault = (vault) => vault,
} = {}) {
  const id = randomBytes(8).toString('hex');
  const engine = given ?? (await newEngine());
  let nowMs = Date.now();
  // Each reading is a millisecond later, so that lists have an order.
  const clock = () => nowMs++;
  const logged = [];
  const record = (message, facts) => logged.push({ message, ...facts });
  const vault = wrapVault(fileVault(join(inject('scratch'), id)));
  const core = createBank({
    realm,
    db: connect(wrap(engine), { patienceMs: 120_000 }),
    vault,
    origin: 'http://localhost',
    clock,
    log: { info: record, warn: record, error: record },
  });
  await setUp(core);

  const operatorKey = `cso_${id}`;
  const app = createLocalApp(core, operatorKey);
  const url = 'http://127.0.0.1';
  const fetch = async (input, init) => {
    const response = await app.request(input, init);
    if (response.status === 500) throw logged.findLast((line) => line.error).error;
    return response;
  };
  // On a busy machine, the last of a crowd of calls can wait longer than a client would.
  const transport = { url, fetch, retries: 0, timeoutMs: 150_000 };
  const operator = createOperator({ ...transport, operatorKey });
  const discovery = await createClient(transport).discover();
  let count = 0;

  /** Enrols a principal with a GBP account. `key` is 'hosted', 'ES256' or 'EdDSA'. */
  async function person(label, { pounds = 0, key = 'hosted', requireGuarantee = true } = {}) {
    const short = `${label}-${++count}`;
    const name = `${short}@${realm}`;
    const signer = key === 'hosted' ? undefined : fileSigner(generateKey(key));
    const enrolment =
      signer && (await createEnrolment(name, signer, { notBefore: new Date(nowMs) }));
    const { apiKey, certificate } = await operator.enrol({ name, enrolment });
    const account = short;
    await operator.openAccount({ id: account, holder: name, currency: 'GBP', requireGuarantee });
    if (pounds > 0) await operator.deposit({ id: account, amount: gbp(pounds) });
    return {
      ...createClient({ ...transport, apiKey, signer, clock }),
      name,
      account,
      apiKey,
      certificate,
      signer,
      object: `account:${account}@${realm}`,
      /** Signs offline, as a self-held principal can. */
      sign: (draft, validity) =>
        sign({ signer, certificate }, draft, { notBefore: new Date(nowMs), ...validity }),
      /** The fields of a cheque on this principal's account. */
      cheque: (payee, pounds, more) => ({ account, to: payee.name, amount: gbp(pounds), ...more }),
      /** In pounds. */
      async funds() {
        const { balance, held, available } = await operator.getAnyAccount({ id: account });
        return {
          balance: balance.minor / 100,
          held: held.minor / 100,
          available: available.minor / 100,
        };
      },
    };
  }

  /** A raw call, for what the client would not send. */
  async function http(method, path, { key, body, headers } = {}) {
    const response = await app.request(path, {
      method,
      headers: { ...(key && { authorization: `Bearer ${key}` }), ...headers },
      body: typeof body === 'object' && !(body instanceof Uint8Array) ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return {
      status: response.status,
      headers: response.headers,
      body: isJson ? JSON.parse(text) : text,
    };
  }

  return {
    realm,
    core,
    engine,
    app,
    url,
    fetch,
    http,
    operator,
    operatorKey,
    person,
    logged,
    clock,
    discovery,
    client: (options) => createClient({ ...transport, clock, ...options }),
    verifier: createVerifier(discovery),
    /** The bank's time, or so many seconds after it. */
    time: (seconds = 0) => new Date(nowMs + seconds * 1000),
    advance(seconds) {
      nowMs += seconds * 1000;
    },
    sweep: () => sweep(core),
  };
}
