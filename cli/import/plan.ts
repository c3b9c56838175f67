// What an import would do with each row, shown before it is done.

import { atOnce } from '../../shared/at-once.js';
import { columns } from '../../shared/columns.js';
import { EXIT } from '../../shared/failure.js';
import { Refusal } from '../../shared/saproxy/refusal.js';
import { note, say, sayJson } from '../output.js';
import { withProgress } from '../progress.js';
import { isUnknownOutcome } from '../repeatable.js';
import type { Sheet } from './sheet.js';

export interface Item {
  row: number;
  /** `left` is for a person to look at, and `refused` is the bank's answer while importing. */
  status: 'to_do' | 'done' | 'done_before' | 'left' | 'refused';
  reason?: string;
}

export interface Plan<T extends Item> {
  items: T[];
  /** The table's columns, after the row's number and status. */
  cells: Record<string, (item: T) => string | undefined>;
  /** What these items come to, as in "3 deposits". */
  sum(items: T[]): string;
  /** Carries out the items that are to do, and sets each one's status. */
  apply(items: T[]): Promise<void>;
}

const MAX_SHOWN = 20;

/** Shows progress on `work`, which calls `step` as it finishes each of `total` things. */
export function withCount<R>(
  label: string,
  total: number,
  work: (step: () => void) => Promise<R>,
): Promise<R> {
  let done = 0;
  return withProgress(label, (update) => work(() => update(`${label}: ${++done} of ${total}`)));
}

export function eachWithProgress<T, R>(
  label: string,
  items: readonly T[],
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  return withCount(label, items.length, (step) =>
    atOnce(items, (item) => work(item).finally(step)),
  );
}

export function count(number: number, thing: string): string {
  return `${number} ${thing}${number === 1 ? '' : 's'}`;
}

/** A refusal of one row lets the others go on. Anything else ends the run. */
export function markRefused(item: Item, error: unknown): void {
  if (!(error instanceof Refusal)) throw error;
  if (isUnknownOutcome(error) || error.code === 'unauthenticated') {
    error.message += '. Run the same import again: nothing is done twice';
    throw error;
  }
  Object.assign(item, { status: 'refused', reason: `${error.code}: ${error.message}` });
}

export async function runPlan<Field extends string, T extends Item>(
  sheet: Sheet<Field>,
  plan: Plan<T>,
  { json, apply = false }: { json?: boolean; apply?: boolean },
): Promise<void> {
  if (sheet.mistakes.length > 0) return reportMistakes(sheet, json);
  const { items } = plan;
  const having = (status: Item['status']): T[] => items.filter((item) => item.status === status);
  const toDo = having('to_do');
  if (!json) {
    const read = Object.entries(sheet.columns).map(([field, heading]) => `${field}="${heading}"`);
    note(
      `Columns: ${read.join(', ')}.${sheet.unused.length > 0 ? ` Not read: ${sheet.unused.join(', ')}.` : ''}`,
    );
    showRows(plan, [
      ...toDo.slice(0, MAX_SHOWN),
      ...items.filter(({ status, reason }) => reason && status !== 'to_do'),
    ]);
    if (toDo.length > MAX_SHOWN)
      say(`And ${toDo.length - MAX_SHOWN} more to do, which --json lists.`);
    say(
      `To do: ${plan.sum(toDo)}. Done before: ${count(having('done_before').length, 'row')}. Left: ${count(having('left').length, 'row')}.`,
    );
  }
  if (apply && toDo.length > 0) await plan.apply(toDo);
  const refused = having('refused');
  if (refused.length > 0) process.exitCode = EXIT.refused;
  if (json) return sayJson({ applied: apply, columns: sheet.columns, items });
  if (apply) {
    showRows(
      plan,
      toDo.filter(({ reason }) => reason),
    );
    say(
      `Done: ${plan.sum(having('done'))}.${refused.length > 0 ? ` Refused: ${count(refused.length, 'row')}.` : ''}`,
    );
  } else if (toDo.length > 0) note('Nothing has changed. To go ahead, add --apply.');
}

function showRows<T extends Item>({ cells }: Plan<T>, items: T[]): void {
  if (items.length === 0) return;
  const rows = items
    .toSorted((left, right) => left.row - right.row)
    .map((item) => [
      String(item.row),
      [item.status.replace('_', ' '), item.reason].filter(Boolean).join(': '),
      ...Object.values(cells).map((cell) => cell(item) ?? ''),
    ]);
  for (const line of columns([['row', 'status', ...Object.keys(cells)], ...rows])) say(line);
}

function reportMistakes<Field extends string>(
  { name, mistakes }: Sheet<Field>,
  json?: boolean,
): void {
  mistakes.sort((left, right) => left.row - right.row);
  for (const { row, column, rule } of mistakes.slice(0, MAX_SHOWN))
    note(`${name}, row ${row}${column ? `, column "${column}"` : ''}: ${rule}`);
  const rule = `${name} has ${count(mistakes.length, 'mistake')}, so nothing was imported.`;
  note(mistakes.length > MAX_SHOWN ? `${rule} --json lists them all.` : rule);
  if (json) sayJson({ ok: false, code: 'bad_input', rule, mistakes });
  process.exitCode = EXIT.badInput;
}
