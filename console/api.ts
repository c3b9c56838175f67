// The public API, from a browser. Paths, inputs and answers are checked against the route table.
import type { Account, SignableAccount } from '../shared/api/accounts.js';
import type { Page, Paging } from '../shared/api/fields.js';
import type { Problem } from '../shared/api/problem.js';
import type { InputOf, ResponseOf } from '../shared/api/route.js';
import type { RouteName, routes } from '../shared/api/routes/all.js';
import { Refusal } from '../shared/saproxy/refusal.js';

type AnyRoute = (typeof routes)[RouteName];
type Path<Method> = Extract<AnyRoute, { method: Method }>['path'];
type Get<P> = Extract<AnyRoute, { method: 'GET'; path: P }>;
type Post<P> = Extract<AnyRoute, { method: 'POST'; path: P }>;

export type Posted<P extends Path<'POST'>> = InputOf<Post<P>>;

export interface Answer {
  headers: Headers;
  body: Blob;
}

export interface Api {
  get(
    path: '/v1/accounts',
    input: Partial<Paging> & { signable: true },
  ): Promise<Page<SignableAccount>>;
  get(path: '/v1/accounts', input?: Partial<Paging>): Promise<Page<Account>>;
  get<P extends Path<'GET'>>(path: P, input?: InputOf<Get<P>>): Promise<ResponseOf<Get<P>>>;
  post<P extends Path<'POST'>>(
    path: P,
    input: Posted<P>,
    idempotencyKey?: string,
  ): Promise<ResponseOf<Post<P>>>;
  download<P extends Path<'GET'>>(path: P, input: InputOf<Get<P>>): Promise<Answer>;
}

const TIMEOUT_MS = 35_000;
const PAUSES_MS: readonly number[] = [300, 1000];

export function createApi(apiKey: string, onKeyRefused?: () => void): Api {
  const send = async (
    method: 'GET' | 'POST',
    path: string,
    input: unknown,
    idempotencyKey?: string,
  ): Promise<Answer> => {
    const { id, ...rest } = (input ?? {}) as Record<string, string | undefined>;
    // Relative to the page, so that a bank behind a path prefix works too.
    const url = new URL(`.${path.replace('{id}', encodeURIComponent(id ?? ''))}`, location.href);
    const headers = new Headers({ Authorization: `Bearer ${apiKey}` });
    if (idempotencyKey) headers.set('Idempotency-Key', idempotencyKey);
    if (method === 'POST') headers.set('Content-Type', 'application/json');
    else
      for (const [name, value] of Object.entries(rest))
        if (value) url.searchParams.set(name, value);
    const body = method === 'POST' ? JSON.stringify(rest) : undefined;

    for (let tries = 0; ; tries++) {
      const answer = await ask(url, { method, headers, body });
      if (!(answer instanceof Refusal)) return answer;
      if (answer.code === 'unauthenticated') onKeyRefused?.();
      const pauseMs = PAUSES_MS[tries];
      if (answer.code !== 'unavailable' || pauseMs === undefined) throw answer;
      await new Promise((resolve) => setTimeout(resolve, pauseMs));
    }
  };
  return {
    get: async (path: string, input?: object) =>
      JSON.parse(await (await send('GET', path, input)).body.text()),
    post: async (path, input, key) =>
      JSON.parse(await (await send('POST', path, input, key)).body.text()),
    download: (path, input) => send('GET', path, input),
  };
}

async function ask(url: URL, request: RequestInit): Promise<Answer | Refusal> {
  try {
    const response = await fetch(url, {
      ...request,
      redirect: 'error',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    if (response.ok) return { headers: response.headers, body: await response.blob() };
    const { code, detail, field, missing, requestId }: Partial<Problem> = await response.json();
    if (code && detail) return new Refusal(code, detail, { field, missing, requestId });
  } catch {
    // The network failed, or a gateway answered in the bank's place: the same to the caller.
  }
  return new Refusal('unavailable', 'the bank could not be reached');
}

/** Whether the bank itself said no. After any other failure, the call may have been carried out. */
export function isRefused(error: unknown): error is Refusal {
  return (
    error instanceof Refusal && !['unavailable', 'internal', 'unauthenticated'].includes(error.code)
  );
}

export type ReadPage<T> = (cursor?: string) => Promise<Page<T>>;

/** The next page that has anything on it. The bank may give empty ones on the way. */
export async function nextItems<T>(read: ReadPage<T>, cursor?: string): Promise<Page<T>> {
  let page = await read(cursor);
  while (page.items.length === 0 && page.nextCursor) page = await read(page.nextCursor);
  return page;
}

export async function allItems<T>(read: ReadPage<T>): Promise<T[]> {
  let page = await read();
  const items = [...page.items];
  while (page.nextCursor) {
    page = await read(page.nextCursor);
    items.push(...page.items);
  }
  return items;
}
