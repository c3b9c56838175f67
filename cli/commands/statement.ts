import { format, parse as parsePath } from 'node:path';
import { type Command, Option } from 'commander';
import type { StatementInput, StatementPart } from '../../client/statements.js';
import { Failure } from '../../shared/failure.js';
import { answer, fileIn, type OutOptions, withOut } from '../answer.js';
import * as parse from '../arguments.js';
import { asOperator, asReader } from '../connect.js';
import { operatorCommand, readingCommand } from '../define.js';
import { checkCanWriteNew, writeNew } from '../files/write.js';
import { note, say, sayJson } from '../output.js';
import { withProgress } from '../progress.js';
import type { BankOptions } from '../settings.js';

interface StatementOptions extends BankOptions, OutOptions {
  format: 'csv' | 'camt.053';
  from?: string;
  to?: string;
}

export function addStatementCommand(program: Command): void {
  withStatementOptions(
    readingCommand(program, 'statement', "Get an account's statement, as CSV or camt.053", [
      'statement alice-gbp --from 2030-01-01 --to 2030-01-31 --out january.csv',
      'statement alice-gbp --format camt.053 --out statement.xml',
    ]),
  ).action(async (id: string, options: StatementOptions) =>
    statement((await asReader(options)).getStatement, id, options),
  );
}

export function addAnyStatementCommand(account: Command): void {
  withStatementOptions(
    operatorCommand(account, 'statement', "Get any account's statement", [
      'account statement alice-gbp --out alice.csv',
    ]),
  ).action(async (id: string, options: StatementOptions) =>
    statement((await asOperator(options)).getAnyStatement, id, options),
  );
}

function withStatementOptions(command: Command): Command {
  return withOut(
    command
      .argument('<account>', 'the account', parse.name)
      .addOption(
        new Option('--format <format>', 'the kind of file')
          .choices(['csv', 'camt.053'])
          .default('csv'),
      )
      .option('--from <date>', 'the first day, in UTC, or a time (default: the opening)')
      .option('--to <date>', 'the last day, in UTC, or the first time left out (default: now)'),
    'the statement',
  );
}

async function statement(
  fetch: (input: StatementInput) => AsyncIterable<StatementPart>,
  id: string,
  options: StatementOptions,
): Promise<void> {
  const { format, from, to } = options;
  const path = fileIn(options);
  // Nothing is written until the last part is here, so a statement is never left cut short.
  const parts: StatementPart[] = [];
  await withProgress('Fetching the statement', async (update) => {
    for await (const part of fetch({ id, format, from, to })) {
      if (!part.isLast && format !== 'csv' && path === undefined && !options.json) {
        throw new Failure('This statement takes several files: name the first with --out.');
      }
      update(`Fetching part ${parts.push(part) + 1} of the statement`);
    }
  });
  const texts = parts.map(({ text }) => text);
  const documents = format === 'csv' ? [joinCsv(texts)] : texts;
  const provisional = parts.some((part) => part.provisional);

  if (path !== undefined) {
    const files = documents.map((_, at) => (at === 0 ? path : numbered(path, at + 1)));
    await writeAll(files, documents);
    answer(options, { provisional, files }, ...files.map((file) => `Wrote ${file}.`));
  } else if (options.json) {
    sayJson({ provisional, documents });
  } else if (process.stdout.isTTY) {
    // A line break inside a quoted cell is spelt out, so that a reference cannot pass for a row.
    const line = format === 'csv' ? /(?:"[^"]*"|[^"\r\n])+/g : /[^\n]+/g;
    for (const [row] of documents.join('').trim().matchAll(line)) say(row);
  } else {
    // A file keeps every reference exactly, as a terminal must not.
    process.stdout.write(documents.join(''));
  }
  if (provisional && !options.json) {
    note('It is provisional: the period reaches into the last few minutes, or beyond them.');
  }
}

/** Later parts lose their headings. Their "brought forward" rows show where the joins are. */
function joinCsv(parts: string[]): string {
  return parts.map((text, at) => (at === 0 ? text : text.slice(text.indexOf('\n') + 1))).join('');
}

function numbered(path: string, part: number): string {
  const { dir, name, ext } = parsePath(path);
  return format({ dir, name: `${name}-${part}`, ext });
}

async function writeAll(files: string[], documents: string[]): Promise<void> {
  for (const file of files) await checkCanWriteNew(file);
  for (const [at, file] of files.entries()) await writeNew(file, documents[at] ?? '');
}
