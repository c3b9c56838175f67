// Starts each kind of command with the options that all of its kind share.

import { type Command, Option } from 'commander';
import type { Client } from '../client/client.js';
import * as parse from './arguments.js';
import { examples } from './examples.js';
import { wholeId } from './short-ids.js';

type Define = (parent: Command, name: string, description: string, shown: string[]) => Command;

const CONNECTION = 'Connection:';

export const offlineCommand: Define = (parent, name, description, shown) =>
  parent
    .command(name)
    .description(description)
    .option('--json', 'print the answer, or the error, as JSON')
    .addHelpText('after', examples(...shown.map((example) => `countersign ${example}`)));

export const bankCommand: Define = (...definition) =>
  withConnection(offlineCommand(...definition), {
    '-p, --profile <name>': 'use a saved profile',
    '--url <url>': "the bank's address",
    '--data <folder>': 'use the local bank that runs from this folder',
  });

export const readingCommand: Define = (...definition) =>
  withConnection(bankCommand(...definition), { '--api-key-file <file>': 'your API key' });

export const signingCommand: Define = (...definition) =>
  withKeyOptions(readingCommand(...definition), CONNECTION);

export const operatorCommand: Define = (...definition) =>
  withOperatorOptions(bankCommand(...definition));

export function withOperatorOptions(command: Command): Command {
  return withConnection(command, {
    '--operator-key-file <file>': "a local bank's operator key",
    '--region <region>': 'the AWS Region, if the address does not show it',
  });
}

export function withKeyOptions(command: Command, group = 'Options:'): Command {
  return command
    .addOption(new Option('--key-file <file>', 'a self-held private key').helpGroup(group))
    .addOption(new Option('--kms-key <arn>', 'a self-held key in KMS').helpGroup(group));
}

export interface TokenOptions {
  notBefore?: string;
  expiresAt?: string;
  as?: string[];
  proof?: string[];
}

/** What every token that a principal signs may say. */
export function withTokenOptions(command: Command, { proofs = true } = {}): Command {
  command
    .option('--not-before <time>', 'the date or time from which it counts', parse.time)
    .option('--expires-at <time>', 'the date or time at which it lapses', parse.time);
  return withProofOptions(command, { proofs });
}

export function withProofOptions(command: Command, { proofs = true } = {}): Command {
  const ids = parse.each(parse.id);
  command.option('--as <id>', 'a role to show, if not those that are called for', ids);
  if (!proofs) return command;
  return command.option('--proof <id>', 'a grant or consent that it rests on', ids);
}

export type TokenFields = Omit<TokenOptions, 'proof'> & { proofs?: readonly string[] };

export async function tokenFields(
  client: Client,
  { notBefore, expiresAt, as, proof }: TokenOptions,
): Promise<TokenFields> {
  return {
    notBefore,
    expiresAt,
    as: as && (await Promise.all(as.map((id) => wholeId(client, id, ['role'])))),
    proofs:
      proof && (await Promise.all(proof.map((id) => wholeId(client, id, ['grant', 'consent'])))),
  };
}

function withConnection(command: Command, options: Record<string, string>): Command {
  for (const [flags, description] of Object.entries(options)) {
    command.addOption(new Option(flags, description).helpGroup(CONNECTION));
  }
  return command;
}
