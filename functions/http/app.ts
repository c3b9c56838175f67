import { randomUUID } from 'node:crypto';
import { type Context, Hono } from 'hono';
import { problemResponse } from '../../shared/api/problem-response.js';
import { Refusal, refuse } from '../../shared/saproxy/refusal.js';
import type { Bank } from '../bank/core/bank.js';
import type { Success } from '../bank/core/perform.js';
import { claimedSession } from '../bank/passkeys/sessions.js';
import { createAdmit } from '../bank/principals/admit.js';
import { createReader } from '../store/reader.js';
import { type Call, callAsAnyone, callAsOperator, callInSession, callWithApiKey } from './calls.js';
import { bearerOf, readBody } from './input.js';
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
    const headers = {
      'Request-Id': trace.requestId,
      'Cache-Control': 'no-store',
      'X-Content-Type-Options': 'nosniff',
    };
    let response: Response;
    let failure: { code: string; error?: unknown } | undefined;
    try {
      if (!endpoint)
        refuse(
          'not_found',
          `there is no route ${context.req.method} ${context.req.path.slice(0, 200)}`,
        );
      // The body arrives before the caller is admitted, or one sent slowly would outlast a suspension
      // or a change of key. A fault in it is told only to a caller who is then admitted.
      const body = readBody(endpoint.route, context.req);
      await Promise.allSettled([body]);
      const call = {
        bank,
        admit,
        get: createReader(bank.db),
        endpoint,
        request: context.req,
        body,
        trace,
      };
      response = answer(endpoint, await run(call, context, options), headers);
    } catch (error) {
      const refusal =
        error instanceof Refusal
          ? error
          : new Refusal('internal', 'the service failed; its log has the cause');
      response = problemResponse(refusal, trace.requestId);
      for (const [name, value] of Object.entries(headers)) response.headers.set(name, value);
      failure = { code: refusal.code, error: response.status >= 500 ? error : undefined };
    }
    const { status } = response;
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

/** Headers that are given whole go out as they are, with no `Headers` object made for them. */
function answer(
  { route }: Endpoint,
  outcome: Success<unknown>,
  headers: Record<string, string>,
): Response {
  const { body, replayed, status = route.status ?? 200 } = outcome;
  return new Response(typeof body === 'string' ? body : JSON.stringify(body), {
    status,
    headers: {
      'Content-Type': 'application/json',
      ...outcome.headers,
      ...(replayed && { 'Idempotent-Replayed': 'true' }),
      ...headers,
    },
  });
}

function run(call: Call, context: Context, { operatorOf }: AppOptions): Promise<Success<unknown>> {
  const { caller } = call.endpoint.route;
  if (caller === 'anyone') return callAsAnyone(call);
  if (caller === 'operator') {
    const operator = operatorOf?.(context);
    if (operator === undefined) refuse('unauthenticated', 'only an operator may call this route');
    return callAsOperator(call, operator);
  }
  const bearer = bearerOf(call.request);
  const session = claimedSession(bearer, call.bank.realm);
  return session ? callInSession(call, session) : callWithApiKey(call, bearer);
}
