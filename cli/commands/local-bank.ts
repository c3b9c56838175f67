import { type Command, InvalidArgumentError, Option } from 'commander';
import { DEFAULT_DATA_FOLDER } from '../../local/address.js';
import * as parse from '../arguments.js';
import { examples } from '../examples.js';
import type { ServeOptions } from './run-bank.js';

const DEFAULT_PORT = 8402;

/** The bank is loaded only by the commands that run one. */
export function addLocalBankCommands(program: Command): void {
  program
    .command('demo')
    .description('Pay one cheque on a throw-away bank, and exit')
    .addHelpText('after', examples('countersign demo'))
    .action(async () => (await import('./run-bank.js')).demo());

  program
    .command('serve')
    .description('Run a bank on this machine')
    .option('--port <number>', 'the port on 127.0.0.1; 0 takes any free one', port, DEFAULT_PORT)
    .option('--data <folder>', 'where the bank keeps its data and keys', DEFAULT_DATA_FOLDER)
    .option('--realm <name>', 'the realm of a new bank (default: bank.test)', parse.name)
    .option('--dynamodb-endpoint <url>', 'use a DynamoDB Local that is running already', endpoint)
    .option('--demo', 'pay a cheque first, and leave people and accounts to try')
    .addOption(
      new Option('--log-level <level>', '(default: info, or warn with --demo)').choices([
        'info',
        'warn',
        'error',
      ]),
    )
    .addHelpText(
      'after',
      examples('countersign serve --demo', 'countersign serve --port 9000 --data ./bank'),
    )
    .action(async (options: ServeOptions) => (await import('./run-bank.js')).serve(options));
}

function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('A port is a number from 0 to 65535.');
}

function endpoint(text: string): string {
  if (/^https?:\/\//.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('Give a URL such as http://127.0.0.1:8000.');
}
