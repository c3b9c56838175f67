import { hashOfSuspension } from '../functions/bank/principals/suspend.js';
import { keys } from '../functions/store/layout.js';
import type { SuspensionRecord } from '../functions/store/records.js';
import { demand, type Evidence, same } from './evidence.js';

/** Suspensions and reinstatements take turns, and each holds the hash of the one before. */
export async function checkSuspension({ get }: Evidence, record: SuspensionRecord): Promise<void> {
  const { name, version, suspended, previous } = record;
  const [current, kept, before] = await Promise.all([
    get(keys.suspension(name)),
    get(keys.suspension(name, version)),
    get(keys.suspension(name, version - 1)),
  ]);
  demand(same(kept, record), `the current record is not its version ${version}`);
  demand(current && current.version >= version, `the current record is older than ${version}`);
  demand(suspended === (version % 2 === 1), `version ${version} is out of turn`);
  demand(
    version === 1 || (before && hashOfSuspension(before) === previous),
    `version ${version - 1} is missing, or has been altered`,
  );
}
