// Makes a command safe to run again when nobody knows whether it took effect.
import { randomUUID } from 'node:crypto';
import { type Command, InvalidArgumentError } from 'commander';
import type { CallOptions } from '../client/transport.js';
import { EXIT } from '../shared/failure.js';
import { Refusal } from '../shared/saproxy/refusal.js';
import { note } from './output.js';

export interface RepeatOptions {
  idempotencyKey?: string;
}

/** The ways in which a person or a terminal tells a command to stop. */
export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function withIdempotencyKey(command: Command): Command {
  return command.option(
    '--idempotency-key <key>',
    'run again with the same key, and it is done only once',
    (key) => {
      // An unset shell variable would make the next option the key.
      if (key.startsWith('--')) throw new InvalidArgumentError('That is an option, not a key.');
      if (/^[!-~]([ -~]{0,253}[!-~])?$/.test(key)) return key;
      throw new InvalidArgumentError(
        'A key is 1 to 255 ASCII characters, with no space at either end.',
      );
    },
  );
}

/** If the answer never comes, or the user gives up on it, says how to repeat the call. */
export async function repeatably<T extends object>(
  { idempotencyKey = randomUUID() }: RepeatOptions,
  call: (options: CallOptions) => Promise<T>,
): Promise<T> {
  const advice = `The outcome is unknown. To finish it, once only, run the same command with --idempotency-key ${idempotencyKey}`;
  const interrupted = (): never => {
    note('', advice);
    process.exit(EXIT.unavailable);
  };
  for (const signal of SIGNALS) process.on(signal, interrupted);
  try {
    const answer = await call({ idempotencyKey });
    if ('replayed' in answer) note('This was done before, and has not been done again.');
    return answer;
  } catch (error) {
    if (error instanceof Refusal && isUnknownOutcome(error)) {
      error.facts.idempotencyKey = idempotencyKey;
      error.message += `. ${advice}`;
    }
    throw error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupted);
  }
}

export function isUnknownOutcome({ code, facts }: Refusal): boolean {
  return facts.idempotencyKey !== undefined || code === 'unavailable' || code === 'internal';
}
