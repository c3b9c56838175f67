// What `audit` and `export` say.

import { auditExport, auditTable, type Progress } from '../../audit/audit.js';
import { exportTable } from '../../audit/export.js';
import type { AuditReport } from '../../audit/report.js';
import { type Whereabouts, withTable } from '../../local/open-table.js';
import { EXIT, Failure } from '../../shared/failure.js';
import { say, sayJson } from '../output.js';
import { withProgress } from '../progress.js';

export interface AuditOptions extends Whereabouts {
  json?: boolean;
}

export async function runAudit(
  file: string | undefined,
  { json, ...where }: AuditOptions,
): Promise<void> {
  if (file !== undefined && Object.keys(where).length > 0)
    throw new Failure('Give an export or a bank to audit, not both.');
  const report = await counting('Auditing', (progress) =>
    file === undefined
      ? withTable(where, (db) => auditTable(db, progress))
      : auditExport(file, progress),
  );
  if (json) sayJson(report);
  else for (const line of describe(report)) say(line);
  if (!report.ok) process.exitCode = EXIT.refused;
}

export async function runExport(file: string, { json, ...where }: AuditOptions): Promise<void> {
  const records = await counting('Exporting', (progress) =>
    withTable(where, (db) => exportTable(db, file, progress)),
  );
  if (json) sayJson({ ok: true, file, records });
  else say(`Wrote ${records} records to ${file}.`);
}

function counting<T>(label: string, work: (progress: Progress) => Promise<T>): Promise<T> {
  return withProgress(label, (update) => work((records) => update(`${label}: ${records} records`)));
}

function describe({ realm, roots, checked, findings, inUse }: AuditReport): string[] {
  const counts = Object.entries(checked).map(([name, count]) => `${name} ${count}`);
  return [
    `Realm    ${realm}`,
    ...roots.map((id) => `Root     ${id}`),
    `Checked  ${counts.join(', ')}`,
    ...inUse.map(({ kind, id, problem }) => `In use   ${kind} ${id}: ${problem}`),
    ...findings.map(({ kind, id, problem }) => `Wrong    ${kind} ${id}: ${problem}`),
    verdictOf(findings.length, inUse.length),
  ];
}

function verdictOf(faults: number, unmatched: number): string {
  if (faults > 0) return `The audit found ${faults} ${faults === 1 ? 'fault' : 'faults'}.`;
  if (unmatched === 0) return 'The audit is clean.';
  const totals = unmatched === 1 ? '1 total was' : `${unmatched} totals were`;
  return `No fault was found, but ${totals} in use and could not be matched.`;
}
