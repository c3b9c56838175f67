import type { RequestOf } from '../../../shared/api/route.js';
import type { readRoutes } from '../../../shared/api/routes/read.js';
import { type LedgerEntry, signedMinor } from '../../../shared/payments/ledger.js';
import { dayOf, type Statement } from '../../../shared/payments/statement.js';
import { toCamt053 } from '../../../shared/payments/statement-camt.js';
import { toCsv } from '../../../shared/payments/statement-csv.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { ranges, sortable } from '../../store/layout.js';
import { type Row, rowsOf } from '../../store/query.js';
import type { AccountRecord } from '../../store/records.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { fromCursor, toCursor } from '../core/pages.js';
import { balanceBefore, periodOf, SETTLED_AFTER_MS } from './entries.js';

/** At their longest, this many entries stay well inside Lambda's 6 MB answer. */
export const MAX_STATEMENT_ENTRIES = 2000;
/** A part's number, and the position of its first entry. */
const PART = /^[1-9][0-9]{0,4} [0-9]{15}\.[0-9a-f]{24}$/;

const FORMATS = {
  csv: { write: toCsv, type: 'text/csv; charset=utf-8', extension: 'csv' },
  'camt.053': { write: toCamt053, type: 'application/xml; charset=utf-8', extension: 'xml' },
};

export async function statementOf(
  attempt: Attempt,
  { id, holder, currency, openedAtMs }: AccountRecord,
  query: RequestOf<typeof readRoutes.getStatement>,
): Promise<Outcome<string>> {
  const { nowMs, realm } = attempt;
  const { toMs = nowMs + 1, fromMs = Math.min(openedAtMs, toMs) } = periodOf(query, nowMs + 1);

  // With no `from`, start before everything: another function's clock may have been a little behind.
  const first = sortable(query.from ? fromMs : 0);
  const [part = '1', start = first] =
    query.cursor && query.cursor !== 'first' ? fromCursor(query.cursor, PART).split(' ') : [];
  const range = { partitions: ranges.entries(id), low: start, high: sortable(toMs), batch: 300 };
  const rows: Row<LedgerEntry>[] = [];
  for await (const row of rowsOf<LedgerEntry>(attempt.db, range)) {
    if (rows.push(row) > MAX_STATEMENT_ENTRIES) break;
  }
  const [next] = rows.splice(MAX_STATEMENT_ENTRIES);
  if (next && !query.cursor) {
    const rule = `the period has more than ${MAX_STATEMENT_ENTRIES} entries: shorten it, or add cursor=first to get it in parts`;
    refuse('too_large', rule, { field: 'cursor' });
  }

  const entries = rows.map(({ record }) => record);
  const openingMinor = await balanceBefore(attempt, id, start);
  const statement: Statement = {
    realm,
    account: id,
    holder,
    currency,
    createdAtMs: nowMs,
    fromMs: part === '1' ? fromMs : Number.parseInt(start, 10),
    toMs: next?.record.atMs ?? toMs,
    provisional: toMs > nowMs - SETTLED_AFTER_MS,
    part: Number(part),
    isLastPart: !next,
    openingMinor,
    closingMinor: entries.reduce((sum, entry) => sum + signedMinor(entry), openingMinor),
    entries,
  };
  const { write, type, extension } = FORMATS[query.format];
  const headers = {
    'Content-Type': type,
    'Content-Disposition': `attachment; filename="${id}-${dayOf(fromMs)}${query.cursor ? `-${part}` : ''}.${extension}"`,
    'Countersign-Provisional': String(statement.provisional),
    ...(next && { 'Countersign-Next-Cursor': toCursor(`${statement.part + 1} ${next.position}`) }),
  };
  return { body: write(statement), headers };
}
