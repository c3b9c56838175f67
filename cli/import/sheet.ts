// Reads a CSV file as spreadsheets and banks save them, and gathers its mistakes by row and column.
import { CsvError, parse } from 'csv-parse/sync';
import { Failure } from '../../shared/failure.js';
import { Refusal } from '../../shared/saproxy/refusal.js';
import { nameOf, readText } from '../files/read.js';

export interface SheetOptions {
  encoding?: string;
  /** Headings that the user has named, by field. */
  column?: Record<string, string>;
}

export interface Layout<Field extends string> {
  /** The headings that each field may have, best first, as `simplify` spells them. */
  headings: Record<Field, readonly string[]>;
  /** One field of each group must be there. */
  required: readonly (readonly Field[])[];
  amounts?: readonly Field[];
}

export interface Row<Field extends string> {
  /** As a spreadsheet numbers it. */
  row: number;
  cells: Record<Field, string>;
  /** It has fewer cells than there are headings. */
  isShort: boolean;
}

export interface Mistake {
  row: number;
  column?: string;
  rule: string;
}

export interface Sheet<Field extends string> {
  name: string;
  rows: Row<Field>[];
  columns: Partial<Record<Field, string>>;
  unused: string[];
  mistakes: Mistake[];
  wrong(row: number, field: Field | undefined, rule: string): void;
  /** Reads one cell. If `read` refuses it, that is noted as a mistake. */
  read<T>(row: Row<Field>, field: Field, read: (text: string) => T): T | undefined;
}

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_ROWS_ABOVE_HEADINGS = 30;
const MAX_MEBIBYTES = 32;
const NOT_TEXT = 'save it as "CSV UTF-8", or name its code page, as in --encoding windows-1252';

export async function readSheet<Field extends string>(
  path: string,
  layout: Layout<Field>,
  { encoding, column = {} }: SheetOptions,
): Promise<Sheet<Field>> {
  const name = nameOf(path);
  const text = await readText(path, { advice: NOT_TEXT, encoding, maxMebibytes: MAX_MEBIBYTES });
  const { delimiter, at, headings, places } = findHeadings(name, text, layout, column);
  const fields = Object.keys(layout.headings) as Field[];
  const columns = Object.fromEntries([...places].map(([field, place]) => [field, headings[place]]));
  const used = [...places.values()];
  const amounts = (layout.amounts ?? []).flatMap((field) => places.get(field) ?? []);
  const sheet: Sheet<Field> = {
    name,
    rows: [],
    columns: columns as Sheet<Field>['columns'],
    unused: headings.filter((heading, place) => heading && !used.includes(place)),
    mistakes: [],
    wrong(row, field, rule) {
      sheet.mistakes.push({ row, column: field && columns[field], rule });
    },
    read({ row, cells }, field, read) {
      try {
        return read(cells[field]);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        sheet.wrong(row, field, error.message);
        return undefined;
      }
    },
  };

  const width = headings.findLastIndex(Boolean) + 1;
  for (const [index, record] of recordsOf(name, text, delimiter).entries()) {
    const row = index + 1;
    if (index <= at || /^(```)?$/.test(record.join(''))) continue;
    // Some banks end each row with a spare delimiter, which must not hide 1,250.00 split in two.
    const isSplit = (place: number): boolean =>
      /\d,\d{2,3}(\.\d+)?$/.test(`${record[place]},${record[place + 1]}`);
    const hasSpare = record.length > headings.length && delimiter === ',';
    if (record.slice(width).some(Boolean) || (hasSpare && amounts.some(isSplit))) {
      const rule = `has more cells than there are headings: put quotes round a value with "${delimiter}" in it`;
      sheet.wrong(row, undefined, rule);
      continue;
    }
    const cells = fields.map((field) => [field, record[places.get(field) ?? -1] ?? '']);
    sheet.rows.push({ row, cells: Object.fromEntries(cells), isShort: record.length < width });
  }
  return sheet;
}

function recordsOf(name: string, text: string, delimiter: string, to?: number): string[][] {
  try {
    const records = parse(text, {
      delimiter,
      record_delimiter: '\n',
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      to,
    });
    return records.map((record) => record.map(tidy));
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const row = Number(error.records) + 1;
    throw new Failure(`${name}, row ${row}: a quotation mark is not closed, or is out of place.`);
  }
}

/** Exports wrap a value as `="0042"` to keep its zeros. */
function tidy(cell: string): string {
  return cell
    .normalize('NFC')
    .trim()
    .replace(/^="(.*)"$/, '$1');
}

/** "Amount (GBP)" and "amount" are one heading, and so are "External ID" and "external_id". */
function simplify(heading: string): string {
  return heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\([a-z]{3}\)$|[^\p{L}\p{N}]/gu, '');
}

interface Headings<Field> {
  delimiter: string;
  at: number;
  headings: string[];
  places: Map<Field, number>;
}

/** The headings are the row near the top that names most fields, under any delimiter. */
function findHeadings<Field extends string>(
  name: string,
  text: string,
  layout: Layout<Field>,
  chosen: Record<string, string>,
): Headings<Field> {
  const fields = Object.keys(layout.headings) as Field[];
  const unknown = Object.keys(chosen).find((field) => !Object.hasOwn(layout.headings, field));
  if (unknown) throw new Failure(`--column takes one of ${fields.join(', ')}, not "${unknown}".`);
  const taken = Object.values(chosen).map(simplify);
  const wanted = (field: Field): readonly string[] => {
    const heading = chosen[field];
    if (heading !== undefined) return heading ? [simplify(heading)] : [];
    return layout.headings[field].filter((each) => !taken.includes(each));
  };

  let best: Headings<Field> = { delimiter: ',', at: 0, headings: [], places: new Map() };
  let unreadable: unknown;
  for (const delimiter of DELIMITERS) {
    // Row by row, so that a broken quotation further down is reported as that.
    const lines = text.split('\n', MAX_ROWS_ABOVE_HEADINGS);
    for (let at = 0; at < lines.length; at++) {
      let headings: string[] | undefined;
      try {
        headings = recordsOf(name, text.slice(0, 65_536), delimiter, at + 1)[at];
      } catch (error) {
        unreadable ??= error;
      }
      if (!headings) break;
      const simple = headings.map(simplify);
      const places = new Map<Field, number>();
      for (const field of fields) {
        const heading = wanted(field).find((each) => simple.includes(each));
        if (heading !== undefined) places.set(field, simple.indexOf(heading));
      }
      if (places.size > best.places.size) best = { delimiter, at, headings, places };
    }
  }
  if (best.places.size === 0 && unreadable) throw unreadable;

  const named = fields.filter((field) => chosen[field]).map((field) => [field]);
  for (const [field, ...others] of [...named, ...layout.required]) {
    if ([field, ...others].some((each) => each && best.places.has(each))) continue;
    const found = best.headings.filter(Boolean).join(', ');
    throw new Failure(
      `${name} has no column for the ${field}${found && ` among ${found}`}. Name its heading with --column ${field}=<heading>.`,
    );
  }
  const simple = best.headings.map(simplify);
  for (const place of best.places.values()) {
    if (simple.lastIndexOf(simple[place] ?? '') !== place)
      throw new Failure(`${name} has two columns headed "${best.headings[place]}": rename one.`);
  }
  return best;
}
