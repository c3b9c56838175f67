import type { Random } from './random.js';

export const FAULTS = [
  /** DynamoDB: cancelled by a rival that this process cannot see. */
  'conflict',
  'throttled',
  'requestLost',
  'replyLost',
  /** The caller times out, and the transaction commits afterwards. */
  'lateCommit',
  /** Reads see some of a transaction's writes before the rest. */
  'halfTransaction',
  'staleIndex',
  'shortPage',
  'emptyPage',
  'unprocessedKeys',
  'kmsThrottled',
  'kmsOutage',
  'keyNotYetUsable',
  /** The handler dies just before a call, or just after it. Only within `invoke`. */
  'death',
] as const;

export type Fault = (typeof FAULTS)[number];

/** `overlaps` are calls cancelled because another really was writing the same item. */
export type Counts = Record<Fault | 'calls' | 'overlaps', number>;

/** What the stand-ins for DynamoDB and KMS share. */
export interface Dice {
  random: Random;
  counts: Counts;
  sleep(ms: number): Promise<unknown>;
  /** Waits while a call is on its way. */
  travel(): Promise<unknown>;
  /** Notes a call that may outlast its caller. */
  track<T>(call: Promise<T>): Promise<T>;
  /** Makes one call, and tells it which of the faults that could befall it does, if any. */
  call<T>(possible: readonly Fault[], make: (fault?: Fault) => Promise<T>): Promise<T>;
}

/** An error as the SDK would throw it. */
export function awsError(name: string, status?: number, members: object = {}): Error {
  const $fault = status && (status >= 500 ? 'server' : 'client');
  return Object.assign(new Error(`injected ${name}`), {
    name,
    $fault,
    $metadata: { httpStatusCode: status },
    ...members,
  });
}

/** One of the ways in which an answer fails to come. */
export function silence(random: Random, serverError: string): Error {
  if (random.chance(1 / 3)) return awsError(serverError, 500);
  return random.chance(1 / 2)
    ? awsError('TimeoutError')
    : awsError('Error', undefined, { code: 'ECONNRESET' });
}
