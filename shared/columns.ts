import { printable } from './saproxy/words.js';

/** Lines up rows of cells. The columns numbered in `right` are set to the right. */
export function columns(rows: readonly string[][], right: readonly number[] = []): string[] {
  const shown = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of shown) {
    for (const [at, cell] of row.entries()) widths[at] = Math.max(widths[at] ?? 0, cell.length);
  }
  return shown.map((row) =>
    row
      .map((cell, at) => cell[right.includes(at) ? 'padStart' : 'padEnd'](widths[at] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}
