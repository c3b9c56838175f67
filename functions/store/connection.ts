import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../../shared/saproxy/refusal.js';
import { type Engine, Setback } from './engine.js';

export interface Connection {
  engine: Engine;
  random: () => number;
  sleep: (ms: number) => Promise<unknown>;
  /** How long an operation keeps trying. */
  patienceMs: number;
  /** When to stop trying again, by `performance.now()`. */
  deadlineMs?: number;
}

const MAX_TRIES = 24;
const FIRST_PAUSE_MS = 4;
const LONGEST_PAUSE_MS = 400;
/** With a time-out or two on top, this stays inside a function's own, so the caller gets an answer. */
const PATIENCE_MS = 15_000;

export function connect(engine: Engine, overrides?: Partial<Connection>): Connection {
  return { engine, random: Math.random, sleep, patienceMs: PATIENCE_MS, ...overrides };
}

/** Gives all the calls of one operation a single deadline. */
export function withDeadline(connection: Connection): Connection {
  return connection.deadlineMs
    ? connection
    : { ...connection, deadlineMs: performance.now() + connection.patienceMs };
}

export function isLate({ deadlineMs = Number.POSITIVE_INFINITY }: Connection): boolean {
  return performance.now() > deadlineMs;
}

/** Waits with full jitter, so that rivals stop meeting. */
export function backOff({ random, sleep }: Connection, tries: number): Promise<unknown> {
  return sleep(random() * Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** tries));
}

export function overloaded(cause?: unknown): Refusal {
  return new Refusal(
    'unavailable',
    'the database is busy or out of reach, and the outcome is unknown',
    {},
    { cause },
  );
}

/** Repeats a call through conflicts, throttling and outages. `send` is told of the last setback. */
export async function persist<T>(
  connection: Connection,
  send: (last?: Setback['kind']) => Promise<T>,
): Promise<T> {
  const limited = withDeadline(connection);
  let last: Setback['kind'] | undefined;
  for (let tries = 1; ; tries++) {
    try {
      return await send(last);
    } catch (error) {
      if (!(error instanceof Setback) || error.kind === 'stale') throw error;
      last = error.kind;
      if (tries >= MAX_TRIES || isLate(limited)) throw overloaded(error.cause ?? error);
      await backOff(connection, tries);
    }
  }
}
