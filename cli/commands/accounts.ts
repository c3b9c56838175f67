// What an operator does to accounts.
import type { Command } from 'commander';
import { formatMoney, parseMoney } from '../../shared/saproxy/amounts.js';
import { answer } from '../answer.js';
import * as parse from '../arguments.js';
import { asOperator } from '../connect.js';
import { operatorCommand } from '../define.js';
import { type RepeatOptions, repeatably, withIdempotencyKey } from '../repeatable.js';
import type { BankOptions } from '../settings.js';
import { accountTable } from '../views/tables.js';

interface OpenOptions extends BankOptions {
  holder: string;
  currency: string;
  requireGuarantee: boolean;
}

interface TransferOptions extends BankOptions, RepeatOptions {
  account: string;
  reference?: string;
}

const BY_ID = [
  ['show', 'getAnyAccount', 'Show any account and its balance'],
  ['freeze', 'freezeAccount', 'Stop new debits. Credits and guarantees already given go on'],
  ['unfreeze', 'unfreezeAccount', 'Allow debits again'],
  ['close', 'closeAccount', 'Close an empty account, for ever'],
] as const;

const TRANSFERS = [
  ['deposit', 'Pay money in to an account', 'Deposited', 'into'],
  ['withdraw', 'Take money out of an account', 'Withdrew', 'from'],
] as const;

export function addAccountCommands(program: Command): void {
  const account = program.command('account').description('Open, show, freeze and close accounts');

  operatorCommand(account, 'open', 'Open an account', [
    'account open alice-gbp --holder alice --currency GBP',
  ])
    .argument('<id>', 'its id, which can never be used again', parse.name)
    .requiredOption('--holder <name>', 'whose it is', parse.name)
    .requiredOption('--currency <code>', 'such as GBP')
    .option('--no-require-guarantee', 'let its cheques be redeemed with no guarantee')
    .action(async (id: string, options: OpenOptions) => {
      const { holder, currency, requireGuarantee } = options;
      const operator = await asOperator(options);
      const opened = await operator.openAccount({ id, holder, currency, requireGuarantee });
      answer(options, opened, ...accountTable([opened]));
    });

  for (const [name, method, description] of BY_ID) {
    operatorCommand(account, name, description, [`account ${name} alice-gbp`])
      .argument('<id>', 'the account', parse.name)
      .action(async (id: string, options: BankOptions) => {
        const found = await (await asOperator(options))[method]({ id });
        answer(options, found, ...accountTable([found]));
      });
  }

  for (const [name, description, did, way] of TRANSFERS) {
    withIdempotencyKey(
      operatorCommand(program, name, description, [
        `${name} 500.00 GBP --account alice-gbp --idempotency-key transfer-1042`,
      ])
        .argument('<amount...>', 'such as 125.50 GBP')
        .requiredOption('--account <id>', 'the account', parse.name)
        .option('--reference <text>', 'what it is for', parse.text),
    ).action(async (words: string[], options: TransferOptions) => {
      const { account: id, reference } = options;
      const fields = { id, amount: parseMoney(words.join(' ')), reference };
      const operator = await asOperator(options);
      const entry = await repeatably(options, (call) => operator[name](fields, call));
      answer(options, entry, `${did} ${formatMoney(entry.amount)} ${way} ${entry.account}.`);
    });
  }
}
