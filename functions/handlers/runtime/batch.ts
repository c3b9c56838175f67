import { log } from './log.js';
import { publish } from './metrics.js';

export interface BatchResult {
  batchItemFailures: { itemIdentifier: string }[];
}

/** Handles a batch's records side by side, and names those that Lambda must bring again. */
export async function eachOf<T>(
  records: readonly T[],
  idOf: (record: T) => string,
  handle: (record: T) => Promise<void>,
): Promise<BatchResult> {
  const failures = records.map(async (record) => {
    try {
      await handle(record);
      return [];
    } catch (error) {
      log.error('record failed', { record: idOf(record), error });
      return [{ itemIdentifier: idOf(record) }];
    }
  });
  const batchItemFailures = (await Promise.all(failures)).flat();
  // Lambda counts no error for this answer, even if it names every record.
  if (batchItemFailures.length > 0) publish({ RecordsFailed: batchItemFailures.length });
  return { batchItemFailures };
}
