// Every guarantee needs the bank's own record, and one item bears only 3,000 reads a second. At high
// volume a process remembers it, and checks one of several marks that change along with it.
import { bankOf } from '../../../shared/saproxy/party.js';
import type { Ref } from '../../store/item.js';
import { keys } from '../../store/layout.js';
import type { Get } from '../../store/reader.js';
import type { BankVersionRecord, PrincipalRecord } from '../../store/records.js';
import type { Write } from '../../store/writes.js';

export type ReadBankRecord = (get: Get, nowMs: number) => Promise<PrincipalRecord | undefined>;

/** Version 0.1 changes the record without its marks, so this is how late its changes can be seen. */
export const REMEMBERED_MS = 2000;

/** A mark only says when to read the record again, so none can give a key any authority. */
export function bankRecordReader(realm: string, random: () => number): ReadBankRecord {
  const marks = keys.bankVersions();
  let last: { record: PrincipalRecord; readAtMs: number } | undefined;
  return async (get, nowMs) => {
    const known = last;
    if (known && nowMs >= known.readAtMs && nowMs < known.readAtMs + REMEMBERED_MS) {
      const mark = await get(marks[Math.floor(random() * marks.length)] as Ref<BankVersionRecord>);
      if ((mark?.version ?? 0) <= known.record.version) return known.record;
    }
    const record = await get(keys.principal(bankOf(realm)));
    last = record && { record, readAtMs: nowMs };
    return record;
  };
}

/** What must commit with a principal's record. That record's own condition keeps them in order. */
export function versionMarksOf({ name, version }: PrincipalRecord): Write[] {
  if (!name.startsWith(bankOf(''))) return [];
  return keys.bankVersions().map((put) => ({ put, item: { version } }));
}
