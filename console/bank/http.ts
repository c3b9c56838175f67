// One call to the bank, repeated while it cannot be reached.
import type { Problem } from '../../shared/api/problem.js';
import { Refusal, type RefusalCode } from '../../shared/saproxy/refusal.js';

export interface Call {
  method: 'GET' | 'POST' | 'DELETE';
  /** From `/v1`, with its parameters filled in. */
  path: string;
  query?: object;
  body?: string;
  headers?: Record<string, string>;
}

export interface Answer {
  headers: Headers;
  body: Blob;
}

const TIMEOUT_MS = 35_000;
const PAUSES_MS: readonly number[] = [300, 1000];

/** These turn the caller away, and so say nothing of what an earlier try did. */
const TURNED_AWAY: readonly RefusalCode[] = [
  'unauthenticated',
  'assertion_required',
  'assertion_refused',
  'rate_limited',
  'suspended',
];

export function hasCode(error: unknown, ...codes: readonly RefusalCode[]): error is Refusal {
  return error instanceof Refusal && codes.includes(error.code);
}

/** Whether the call may have been carried out. */
export function isInDoubt(error: unknown): boolean {
  return !(error instanceof Refusal) || hasCode(error, 'unavailable', 'internal');
}

/** Whether the bank weighed the call itself, and said no. */
export function isRefused(error: unknown): error is Refusal {
  return !isInDoubt(error) && !TURNED_AWAY.includes((error as Refusal).code);
}

export async function send(call: Call): Promise<Answer> {
  let lost: Refusal | undefined;
  for (let tries = 0; ; tries++) {
    const answer = await sendOnce(call);
    if (!(answer instanceof Refusal)) return answer;
    if (answer.code !== 'unavailable') throw isRefused(answer) ? answer : (lost ?? answer);
    const pauseMs = PAUSES_MS[tries];
    if (pauseMs === undefined) throw answer;
    lost = answer;
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
}

export async function jsonOf<T>(answer: Promise<Answer>): Promise<T> {
  return JSON.parse(await (await answer).body.text());
}

export function bearer(token: string): Record<string, string> {
  return { Authorization: `Bearer ${token}` };
}

async function sendOnce({ method, path, query, body, headers }: Call): Promise<Answer | Refusal> {
  // Relative to the page, so that a bank behind a path prefix works too.
  const url = new URL(`.${path}`, location.href);
  for (const [name, value] of Object.entries(query ?? {}))
    if (value) url.searchParams.set(name, String(value));
  try {
    const response = await fetch(url, {
      method,
      body,
      headers: { ...headers, ...(body && { 'Content-Type': 'application/json' }) },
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
