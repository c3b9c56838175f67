import { setTimeout as sleep } from 'node:timers/promises';
import type { Log } from '../functions/bank/core/bank.js';

/** Runs a job now and after each pause, as a schedule does on AWS. Returns the way to stop it. */
export function repeat(
  log: Log,
  name: string,
  pauseMs: number,
  job: (signal: AbortSignal) => Promise<unknown>,
): () => Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  const running = (async () => {
    while (!signal.aborted) {
      await job(signal).catch(
        (error: unknown) => signal.aborted || log.error(`${name} failed`, { error }),
      );
      await sleep(pauseMs, undefined, { signal }).catch(() => undefined);
    }
  })();
  return () => {
    stopping.abort();
    return running;
  };
}
