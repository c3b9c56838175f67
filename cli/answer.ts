// How a command hands over its result.

import type { Command } from 'commander';
import type { Warning } from '../shared/api/warnings.js';
import { Failure } from '../shared/failure.js';
import { checkCanWriteNew, writeNew } from './files/write.js';
import { note, say, sayJson } from './output.js';

export interface OutOptions {
  json?: boolean;
  out?: string;
}

const STANDARD_OUTPUT = '-';

/** Prints the answer for a program, or the lines for a person. */
export function answer({ json }: OutOptions, value: unknown, ...lines: string[]): void {
  if (json) sayJson(value);
  else {
    say(...lines);
    note(...describeWarnings(value));
  }
}

export function describeWarnings(value: unknown): string[] {
  const { warnings = [] } = Object(value) as { warnings?: Warning[] };
  return warnings.map(({ code, detail }) => `Warning (${code}): ${detail}`);
}

/** The file is tried first, so that a wrong name is found before any money moves. */
export function withOut(command: Command, what = 'the bundle'): Command {
  return command
    .option('-o, --out <file>', `write ${what} to a new file, or with "-" to standard output`)
    .hook('preAction', async () => {
      const path = fileIn(command.opts());
      if (path !== undefined) await checkCanWriteNew(path);
    });
}

export function fileIn({ out }: OutOptions): string | undefined {
  return out === STANDARD_OUTPUT ? undefined : out;
}

/** A new token's id goes alone to standard output, for the next command to take. */
export async function handOver(
  options: OutOptions,
  value: { bundle: string } | { receipt: string },
  id: string,
  ...lines: string[]
): Promise<void> {
  const bundle = 'bundle' in value ? value.bundle : value.receipt;
  if (!options.json) note(...lines);
  answer(options, value, options.out === STANDARD_OUTPUT ? bundle : id);
  const path = fileIn(options);
  if (path === undefined) return;
  // The work is done, and an exit code that said otherwise would invite doing it twice.
  await writeNew(path, `${bundle}\n`).catch((error: unknown) => {
    if (!(error instanceof Failure)) throw error;
    note(`${error.message} To fetch the bundle: countersign show ${id} --out <file>`);
  });
}

/** Text that is the whole result goes to the file if one is named, and else to standard output. */
export async function deliver(options: OutOptions, value: unknown, text: string): Promise<void> {
  const path = fileIn(options);
  if (path !== undefined) await writeNew(path, `${text}\n`);
  answer(options, value, ...(path === undefined ? text.split('\n') : [`Wrote ${path}.`]));
}
