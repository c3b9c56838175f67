import { randomUUID } from 'node:crypto';
import { type Context, Hono } from 'hono';
import { problemResponse } from '../../shared/api/problem-response.js';
import { Refusal, refuse } from '../../shared/saproxy/refusal.js';
import type { Bank } from '../bank/core/bank.js';
import { type Idempotency, perform } from '../bank/core/perform.js';
import { type Admit, createAdmit } from '../bank/principals/admit.js';
import { authenticate, claimedOwner } from '../bank/principals/callers.js';
import { keys } from '../store/layout.js';
import { createReader } from '../store/reader.js';
import type { PrincipalRecord } from '../store/records.js';
import { fingerprintOf } from './fingerprint.js';
import { bearerOf, checkIdempotencyKey, readInput, spellingsOf, unquoted } from './input.js';
import type { Endpoint } from './service.js';

export interface AppOptions {
  /** Says which operator is calling, if any. Left out, no operator route answers. */
  operatorOf?: (context: Context) => string | undefined;
  /** The id that the platform gave the request. */
  requestIdOf?: (context: Context) => string | undefined;
}

/** What is logged of a request. It never has a header, a body or a query. */
interface Trace {
  requestId: string;
  route?: string;
  caller?: string;
}

/** No principal can have this name. */
const OPERATORS = '@operators';

/** The same app serves each Lambda function and the local bank. */
export function createApp(
  bank: Bank,
  endpoints: readonly Endpoint[],
  options: AppOptions = {},
): Hono {
  const admit = createAdmit(bank);
  const handle = async (context: Context, endpoint?: Endpoint): Promise<Response> => {
    const startedMs = performance.now();
    const trace: Trace = {
      requestId: options.requestIdOf?.(context) ?? randomUUID(),
      route: endpoint?.name,
    };
    let response: Response;
    let failure: { code: string; error?: unknown } | undefined;
    try {
      if (!endpoint)
        refuse(
          'not_found',
          `there is no route ${context.req.method} ${context.req.path.slice(0, 200)}`,
        );
      response = await answer(bank, admit, endpoint, context, options, trace);
    } catch (error) {
      const refusal =
        error instanceof Refusal
          ? error
          : new Refusal('internal', 'the service failed; its log has the cause');
      response = problemResponse(refusal, trace.requestId);
      failure = { code: refusal.code, error: response.status >= 500 ? error : undefined };
    }
    const { status, headers } = response;
    headers.set('Request-Id', trace.requestId);
    headers.set('Cache-Control', 'no-store');
    headers.set('X-Content-Type-Options', 'nosniff');
    bank.log[status >= 500 ? 'error' : 'info']('request', {
      ...trace,
      status,
      ...failure,
      durationMs: Math.round(performance.now() - startedMs),
    });
    return response;
  };

  const app = new Hono();
  for (const endpoint of endpoints) {
    const { method, path } = endpoint.route;
    app.on(method, path.replace(/\{(\w+)\}/g, ':$1'), (context) => handle(context, endpoint));
  }
  return app.notFound((context) => handle(context));
}

async function answer(
  bank: Bank,
  admit: Admit,
  { name, route, operation }: Endpoint,
  context: Context,
  options: AppOptions,
  trace: Trace,
): Promise<Response> {
  const { req } = context;
  const apiKey = bearerOf(req);
  const operator =
    route.caller === 'operator'
      ? (options.operatorOf?.(context) ??
        refuse('unauthenticated', 'only an operator may call this route'))
      : undefined;
  const scope = route.caller === 'principal' ? claimedOwner(apiKey, bank.realm) : OPERATORS;
  const key = route.method === 'POST' ? req.header('Idempotency-Key') : undefined;
  const spellings = key === undefined ? [] : spellingsOf(key);
  const refs = spellings.map((spelling) => keys.replay(scope, spelling));

  // One round of reads finds both the caller and any earlier answer.
  const get = createReader(bank.db);
  trace.caller = operator;
  const prove = async (): Promise<PrincipalRecord> => {
    const proved = await authenticate(get, bank.realm, apiKey);
    trace.caller = proved.name;
    return proved;
  };
  const [principal, records] = await Promise.all([
    route.caller === 'principal' ? admit(get, scope, prove()) : undefined,
    Promise.all(refs.map(get)),
  ]);
  checkIdempotencyKey(route, key);
  const input = await readInput(route, req);
  let idempotency: Idempotency | undefined;
  if (key !== undefined && refs[0]) {
    const fingerprint = fingerprintOf(route.sharesKeysWith ?? name, input);
    const sent = spellings.indexOf(key);
    // Where each spelling was once used for a call of its own, each call keeps its answer.
    const earlier = [records[sent], ...records].filter((record) => record !== undefined);
    idempotency = {
      ref: refs[0],
      sentAs: sent > 0 ? refs[sent] : undefined,
      found: earlier.find((record) => record.fingerprint === fingerprint) ?? earlier[0],
      fingerprint,
      forEver: route.needsIdempotencyKey === true,
    };
  }

  const request =
    key !== undefined && route.needsIdempotencyKey
      ? { ...input, idempotencyKey: unquoted(key) }
      : input;
  const outcome = await perform(
    bank,
    (attempt) => operation(attempt, principal ?? operator, request),
    idempotency,
  );
  const { body, replayed, status = route.status ?? 200 } = outcome;
  return new Response(typeof body === 'string' ? body : JSON.stringify(body), {
    status,
    headers: {
      'Content-Type': 'application/json',
      ...outcome.headers,
      ...(replayed && { 'Idempotent-Replayed': 'true' }),
    },
  });
}
