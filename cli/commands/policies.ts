import { type Command, Option } from 'commander';
import type { PolicyVersion } from '../../shared/api/accounts.js';
import { Failure } from '../../shared/failure.js';
import { answer } from '../answer.js';
import * as parse from '../arguments.js';
import { asOperator, asReader, clientFor, operatorFor } from '../connect.js';
import { readingCommand, withOperatorOptions } from '../define.js';
import { blamePolicy, readPolicy } from '../files/policy.js';
import { type BankOptions, settingsOf } from '../settings.js';
import { describePolicy } from '../views/sentences.js';

interface SetOptions extends BankOptions {
  account?: string;
  object?: string;
}

export function addPolicyCommands(program: Command): void {
  const policy = program.command('policy').description('Say who must agree to what');

  withOperatorOptions(
    readingCommand(
      policy,
      'set',
      "Set an account's policy as an operator, or your own as a server",
      [
        'policy set two-directors.json --account acme-gbp',
        'policy set doors.json --object "door:*" --profile vault',
      ],
    ),
  )
    .argument('<file>', 'the policy, as JSON')
    .addOption(
      new Option('--account <id>', 'the account').argParser(parse.name).conflicts('object'),
    )
    .option('--object <name>', 'one of your objects, "kind:*" or "*"', parse.text)
    .action(async (file: string, options: SetOptions) => {
      const set = await setPolicy(file, options);
      answer(options, set, ...describePolicy(set));
    });

  withOperatorOptions(
    readingCommand(policy, 'show', "Show an account's policy", ['policy show --account acme-gbp']),
  )
    .requiredOption('--account <id>', 'the account', parse.name)
    .action(async (options: BankOptions & { account: string }) => {
      const settings = await settingsOf(options);
      const fields = { id: options.account };
      const found =
        settings.apiKey && !settings.operatorKey
          ? await clientFor(settings).getAccountPolicy(fields)
          : await (await operatorFor(settings)).getAnyAccountPolicy(fields);
      answer(options, found, ...describePolicy(found));
    });
}

async function setPolicy(file: string, options: SetOptions): Promise<PolicyVersion> {
  const { account: id, object } = options;
  const policy = await readPolicy(file);
  const blame = (error: unknown): never => blamePolicy(file, error);
  if (id) return (await asOperator(options)).setAccountPolicy({ id, ...policy }).catch(blame);
  if (object) return (await asReader(options)).setPolicy({ object, policy }).catch(blame);
  throw new Failure('Say what the policy is for, with --account or --object.');
}
