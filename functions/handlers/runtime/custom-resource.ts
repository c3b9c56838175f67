import { setTimeout as sleep } from 'node:timers/promises';
import type { CloudFormationCustomResourceEvent } from 'aws-lambda';
import { Refusal } from '../../../shared/saproxy/refusal.js';
import { keyFaultOf } from '../../keys/kms-vault.js';
import { type Handler, log, logged } from './log.js';

export type ResourceEvent<Properties> = CloudFormationCustomResourceEvent<Properties>;

const PAUSE_MS = 1000;
const ANSWER_TIMEOUT_MS = 5000;
const ANSWER_TRIES = 3;
/** What is kept back from the function's time, so that every try at answering fits. */
const RESERVE_MS = ANSWER_TRIES * (ANSWER_TIMEOUT_MS + PAUSE_MS) + 2000;
/** CloudFormation takes an answer of 4,096 bytes at most. */
const MAX_REASON_LENGTH = 500;

/** How DynamoDB answers while a new role or policy is still spreading through IAM. */
const NOT_ALLOWED_YET = new Set(['AccessDeniedException', 'UnrecognizedClientException']);

function mayPass(error: Error): boolean {
  if (!(error instanceof Refusal)) return NOT_ALLOWED_YET.has(error.name);
  return error.code === 'unavailable' && keyFaultOf(error) !== 'disabled';
}

/**
 * Runs `apply` on create and update, and `undo` on delete, which never fails. It always answers, even if a call
 * hangs: silence would hold the deployment until its time-out, and then its rollback too.
 */
export function customResource<Properties>(
  name: string,
  apply: (event: ResourceEvent<Properties>) => Promise<void>,
  undo?: () => Promise<void>,
): Handler<ResourceEvent<Properties>, void> {
  return logged(async (event, context) => {
    const isDelete = event.RequestType === 'Delete';
    const work = isDelete ? undo : () => apply(event);
    const patienceMs = Math.max(0, context.getRemainingTimeInMillis() - RESERVE_MS);
    const error = work && (await keepTrying(name, work, patienceMs));
    if (error) log.error(`${name} failed`, { error });
    return answer(event, isDelete ? undefined : error);
  });
}

/** Tries again while new keys and policies are not usable. Returns what stopped it, if anything. */
async function keepTrying(
  name: string,
  work: () => Promise<void>,
  patienceMs: number,
): Promise<Error | undefined> {
  const timer = new AbortController();
  const outOfTime = sleep(patienceMs, 'late' as const, { signal: timer.signal });
  let waitingFor = 'AWS did not answer';
  try {
    for (;;) {
      const outcome = await Promise.race([outOfTime, work().catch((error: Error) => error)]);
      if (outcome === 'late') break;
      if (!outcome || !mayPass(outcome)) return outcome ?? undefined;
      waitingFor = outcome.message;
      log.warn(`${name} is waiting for AWS`, { error: outcome });
      if (await Promise.race([outOfTime, sleep(PAUSE_MS)])) break;
    }
    return new Error(`${name} ran out of time: ${waitingFor}`);
  } finally {
    timer.abort();
  }
}

async function answer(event: ResourceEvent<unknown>, error?: Error): Promise<void> {
  const { StackId, RequestId, LogicalResourceId, ResponseURL } = event;
  const body = JSON.stringify({
    Status: error ? 'FAILED' : 'SUCCESS',
    Reason: error && (error.message || error.name).slice(0, MAX_REASON_LENGTH),
    PhysicalResourceId: 'PhysicalResourceId' in event ? event.PhysicalResourceId : 'bank',
    StackId,
    RequestId,
    LogicalResourceId,
  });
  for (let tries = 1; ; tries++) {
    try {
      // The URL is signed for no content type, and `fetch` adds none to bytes.
      const { ok, status } = await fetch(ResponseURL, {
        method: 'PUT',
        body: Buffer.from(body),
        signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS),
      });
      if (ok) return;
      throw new Error(`CloudFormation refused the answer, with status ${status}`);
    } catch (failure) {
      // CloudFormation calls asynchronously, so Lambda then runs the function again.
      if (tries === ANSWER_TRIES) throw failure;
      await sleep(PAUSE_MS);
    }
  }
}
