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
import { type TokenFields, type TokenOptions, tokenFields, withTokenOptions } from '../define.js';
import { fundingOf } from '../funding.js';
import { type RepeatOptions, withIdempotencyKey } from '../repeatable.js';
import type { BankOptions, KeyOptions } from '../settings.js';

export type SigningOptions = BankOptions & KeyOptions & TokenOptions & OutOptions & RepeatOptions;

export interface AuthorityOptions extends SigningOptions {
  account?: string;
  object?: string;
  action?: string[];
  amount?: string;
  budget?: string;
  perDay?: string;
  perWeek?: string;
  perMonth?: string;
  payee?: string[];
  final?: boolean;
  detail?: Record<string, string>;
}

export interface Authority extends TokenFields {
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

const LIMITS = ['amount', 'budget', 'perDay', 'perWeek', 'perMonth'] as const;

/** With `mayFund`, a token that names no object is to pay from the caller's only account or grant. */
export async function authorityOf(
  client: Client,
  options: AuthorityOptions,
  { mayFund = false } = {},
): Promise<Authority> {
  const { payee: payees, final, detail: details } = options;
  const limits = LIMITS.flatMap((limit) => {
    const typed = options[limit];
    return typed === undefined ? [] : [[limit, parseMoney(typed)] as const];
  });
  const fields = await tokenFields(client, options);
  const currency = limits[0]?.[1].currency;
  // A grant with no limit has to name its account, so that a forgotten option gives nothing away.
  const isFunded = mayFund && !options.object && !options.action && (options.account || currency);
  const { account, proofs } = isFunded
    ? await fundingOf(client, { account: options.account, proofs: fields.proofs, currency })
    : { account: options.account, proofs: fields.proofs };
  const object = account
    ? accountObject(account, realmOf((await client.me()).name))
    : options.object;
  const actions = options.action ?? (account ? ['pay'] : undefined);
  if (!object || !actions) {
    const how = `${mayFund ? '--account, or ' : ''}--object and --action`;
    throw new Failure(`Say what it is about, with ${how}.`);
  }
  const rights = { actions, ...Object.fromEntries(limits), payees, final };
  return { object, rights, details, ...fields, proofs };
}
