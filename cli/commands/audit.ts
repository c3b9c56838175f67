import { type Command, Option } from 'commander';
import { examples } from '../examples.js';
import type { AuditOptions } from './run-audit.js';

/** The AWS SDK is loaded only when one of these runs. */
export function addAuditCommands(program: Command): void {
  withBankOptions(program.command('audit'))
    .description('Verify every payment, and recompute every balance, hold and budget')
    .argument('[export]', 'a file from "countersign export", to audit in place of a bank')
    .addHelpText(
      'after',
      examples(
        'countersign audit --data ./bank',
        'countersign audit --table countersign-table --region eu-west-2',
        'countersign audit bank.jsonl',
      ),
    )
    .action(async (file: string | undefined, options: AuditOptions) =>
      (await import('./run-audit.js')).runAudit(file, options),
    );

  withBankOptions(program.command('export'))
    .description('Write the tokens, entries and policies to a file, to be audited offline')
    .argument('<file>', 'the file to make')
    .addHelpText('after', examples('countersign export bank.jsonl --data ./bank'))
    .action(async (file: string, options: AuditOptions) =>
      (await import('./run-audit.js')).runExport(file, options),
    );
}

function withBankOptions(command: Command): Command {
  return command
    .option('--data <folder>', "a local bank's folder, running or not (default: .countersign)")
    .addOption(
      new Option('--table <name>', "a deployed bank's table, read with AWS credentials").conflicts(
        'data',
      ),
    )
    .addOption(new Option('--region <name>', "the table's region").conflicts('data'))
    .option('--dynamodb-endpoint <url>', 'reach the database at this address')
    .option('--json', 'print the result as JSON');
}
