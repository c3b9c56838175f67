import { randomUUID } from 'node:crypto';
import type { Problem } from '../shared/api/problem.js';
import type { Route } from '../shared/api/route.js';
import { operateRoutes } from '../shared/api/routes/operate.js';
import { realmOf } from '../shared/saproxy/party.js';
import { Refusal, refuse } from '../shared/saproxy/refusal.js';
import { checkOptions } from './options.js';
import { backOff, isWorthRepeating, within } from './patience.js';
import { pathOf, queryOf } from './request-url.js';

export type Fetch = (url: string, init: RequestInit) => Response | Promise<Response>;

export interface TransportOptions {
  url: string;
  fetch?: Fetch;
  /** For each try. 30 seconds by default. */
  timeoutMs?: number;
  /** How often to repeat a call that timed out or met an overloaded service. 5 by default. */
  retries?: number;
}

export interface CallOptions {
  /** Makes a POST safe to repeat even from another process. By default each call gets a new one. */
  idempotencyKey?: string;
  signal?: AbortSignal;
}

/** A call's options, checked, with a new idempotency key if it was given none. */
export function callOptions(options: CallOptions = {}): CallOptions & { idempotencyKey: string } {
  checkOptions(options, 'idempotencyKey signal');
  return { idempotencyKey: options.idempotencyKey ?? randomUUID(), signal: options.signal };
}

export interface Outgoing {
  method: string;
  url: URL;
  headers: Record<string, string>;
  body?: string;
}

/** Returns the request's headers, with those that say who is calling. */
export type Authorise = (request: Outgoing) => Promise<Record<string, string>>;

export interface Answer {
  headers: Headers;
  text: string;
}

export type Send = (route: Route, input?: object, options?: CallOptions) => Promise<Answer>;

export const DEFAULT_RETRIES = 5;

/** Node's timers fire at once for any longer wait. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** Every call is safe to repeat: a POST has an idempotency key, and the rest are idempotent. */
export function createTransport(options: TransportOptions, authorise: Authorise): Send {
  const { timeoutMs = 30_000, retries = DEFAULT_RETRIES } = options;
  const base = baseOf(options.url);
  if (!(timeoutMs > 0 && timeoutMs <= LONGEST_TIMEOUT_MS))
    refuse('malformed', `timeoutMs must be 1 to ${LONGEST_TIMEOUT_MS}`, { field: 'timeoutMs' });
  if (!(retries >= 0)) refuse('malformed', 'retries must be 0 or more', { field: 'retries' });

  const exchange = async (
    { url, ...request }: Outgoing,
    signal: AbortSignal,
  ): Promise<Answer & { status: number }> => {
    const call = options.fetch ?? fetch;
    const response = await call(url.href, { ...request, redirect: 'manual', signal });
    // Unlike `text()`, this keeps a statement's byte-order mark.
    const text = Buffer.from(await response.arrayBuffer()).toString();
    return { status: response.status, headers: response.headers, text };
  };

  // Only an operator's paths hold names. Its own routes stay open when discovery is shut.
  let realm: string | undefined;
  const findRealm = async (signal?: AbortSignal): Promise<string> => {
    if (realm) return realm;
    const { text } = await send(operateRoutes.getPrincipal, { name: 'bank' }, { signal });
    realm = realmOf(parseAnswer<{ name: string }>(text).name);
    return realm;
  };

  const send: Send = async (route, input = {}, call) => {
    const { idempotencyKey, signal } = callOptions(call);
    const { path, rest } = await pathOf(route, input, () => findRealm(signal));
    const request = toRequest(new URL(base + path), route, rest, idempotencyKey);
    for (let tries = 0; ; tries++) {
      const headers = await authorise(request);
      let answer: (Answer & { status: number }) | undefined;
      let failure: Refusal;
      try {
        answer = await within(timeoutMs, signal, (each) => exchange({ ...request, headers }, each));
        if (answer.status < 300) return answer;
        failure = toRefusal(answer.status, answer.text);
      } catch (cause) {
        signal?.throwIfAborted();
        failure = new Refusal(
          'unavailable',
          `${base} ${whyUnreached(cause, timeoutMs)}`,
          {},
          { cause },
        );
      }
      const isFirm = answer !== undefined && !isWorthRepeating(answer.status);
      // After a try that may have taken effect, only the bank's own verdict on the call settles it.
      const isSettled =
        isFirm &&
        (tries === 0 || (failure.facts.requestId !== undefined && !isAboutTheCaller(failure)));
      if (isFirm || tries >= retries) {
        if (!isSettled && route.method === 'POST') failure.facts.idempotencyKey = idempotencyKey;
        throw failure;
      }
      await backOff(tries, answer?.headers, signal);
    }
  };
  return send;
}

/** The bank turned the caller away before it looked for an earlier answer. */
function isAboutTheCaller({ code, facts }: Refusal): boolean {
  return code === 'unauthenticated' || (code === 'suspended' && facts.token === undefined);
}

export function parseAnswer<T>(text: string): T {
  try {
    return JSON.parse(text);
  } catch {
    return refuse('not_found', 'something other than the bank answered, and not in JSON');
  }
}

function whyUnreached(error: unknown, timeoutMs: number): string {
  const { name, cause } = Object(error) as { name?: string; cause?: { code?: string } };
  if (name === 'TimeoutError') return `did not answer within ${timeoutMs} ms`;
  return cause?.code ? `could not be reached (${cause.code})` : 'could not be reached';
}

export function bearer(typed: string, field: string): Authorise {
  // A key read from a file ends in a new line.
  const key = typeof typed === 'string' ? typed.trim() : '';
  // `fetch` would quote a key that cannot be a header in its error.
  if (!/^[!-~]+$/.test(key))
    refuse('malformed', `${field} is missing, or has spaces or control characters`, { field });
  return async ({ headers }) => ({ ...headers, authorization: `Bearer ${key}` });
}

/** An address that paths can be added to. */
export function baseOf(url: string, field = 'url'): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed?.username || parsed?.password || parsed?.search || parsed?.hash)
    refuse('malformed', `${field} must have no user, password, query or fragment`, { field });
  if (!parsed || !/^https?:$/.test(parsed.protocol))
    refuse('malformed', `${field} "${url}" is not an http or https URL`, { field });
  return parsed.origin + parsed.pathname.replace(/\/+$/, '');
}

export function isOnThisMachine(url: string): boolean {
  return /^(127(\.\d+){3}|localhost|\[::1\])$/.test(new URL(url).hostname);
}

function toRequest(
  url: URL,
  route: Route,
  rest: Record<string, unknown>,
  idempotencyKey: string,
): Outgoing {
  if (!/^[ -~]{1,255}$/.test(idempotencyKey)) {
    refuse('malformed', 'idempotencyKey must be 1 to 255 printable ASCII characters', {
      field: 'idempotencyKey',
    });
  }
  const request: Outgoing = { method: route.method, url, headers: {} };
  if (route.method === 'POST') request.headers['idempotency-key'] = idempotencyKey;
  if (route.body)
    return {
      ...request,
      headers: { ...request.headers, 'content-type': 'application/json' },
      body: JSON.stringify(rest),
    };
  url.search = queryOf(rest);
  return request;
}

function toRefusal(status: number, text: string): Refusal {
  let problem: Partial<Problem> | undefined;
  try {
    problem = JSON.parse(text);
  } catch {
    // A gateway or proxy answered, and not the bank.
  }
  const { code, detail, token, field, missing, requestId } = problem ?? {};
  if (typeof code === 'string' && typeof detail === 'string')
    return new Refusal(code, detail, { token, field, missing, requestId });
  const rule = `something other than the bank answered, with status ${status}`;
  if (isWorthRepeating(status)) return new Refusal('unavailable', rule);
  if (status === 401 || status === 403) return new Refusal('unauthenticated', rule);
  return new Refusal(status === 413 ? 'too_large' : 'not_found', rule);
}
