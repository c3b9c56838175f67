// Options that say what a grant, consent or request is about.
import type { Command } from 'commander';
import type { Client } from '../../client/client.js';
import { Failure } from '../../shared/failure.js';
import { parseMoney } from '../../shared/saproxy/amounts.js';
import { accountObject } from '../../shared/saproxy/claims.js';
import { realmOf } from '../../shared/saproxy/party.js';
import type { Rights } from '../../shared/saproxy/rights.js';
import { type OutOptions, withOut } from '../answer.js';
import * as parse from '../arguments.js';
import { type TokenOptions, tokenFields, withTokenOptions } from '../define.js';
import { type RepeatOptions, withIdempotencyKey } from '../repeatable.js';
import type { BankOptions, KeyOptions } from '../settings.js';

export type SigningOptions = BankOptions & KeyOptions & TokenOptions & OutOptions & RepeatOptions;

export interface AuthorityOptions extends SigningOptions {
  account?: string;
  object?: string;
  action?: string[];
  amount?: string;
  budget?: string;
  payee?: string[];
  final?: boolean;
  detail?: Record<string, string>;
}

export interface Authority extends ReturnType<typeof tokenFields> {
  object: string;
  rights: Rights;
  details?: Record<string, string>;
}

export function withAuthorityOptions(command: Command): Command {
  command
    .option('--object <name>', "what it is about, in the server's words", parse.text)
    .option('--action <name>', 'what may be done to the object', parse.each(String))
    .option('--amount <amount>', 'the most for one use')
    .option('--detail <name=value>', 'a further term', parse.detail);
  return withIdempotencyKey(withOut(withTokenOptions(command)));
}

export async function authorityOf(client: Client, options: AuthorityOptions): Promise<Authority> {
  const { account, payee: payees, final, detail: details } = options;
  const [amount, budget] = [options.amount, options.budget].map((typed) =>
    typed === undefined ? undefined : parseMoney(typed),
  );
  const object = account
    ? accountObject(account, realmOf((await client.me()).name))
    : options.object;
  const actions = options.action ?? (account ? ['pay'] : undefined);
  if (!object || !actions) throw new Failure('Say what it is about, with --object and --action.');
  const rights = { actions, amount, budget, payees, final };
  return { object, rights, details, ...tokenFields(options) };
}
