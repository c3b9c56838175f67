// Finds what a principal pays from, so that it need not name its only account or grant.
import type { SignableAccount } from '../shared/api/accounts.js';
import { ACCOUNT_PREFIX, accountOf } from '../shared/saproxy/claims.js';
import { refuse } from '../shared/saproxy/refusal.js';
import type { Api } from './api.js';
import { plain } from './input.js';
import type { CallOptions } from './transport.js';

/** The fields of a cheque that say where its money comes from. */
export interface Funding {
  account: string;
  /** Left out if the signer pays in its own voice. */
  proofs?: readonly string[];
}

export interface FundingQuery extends Partial<Funding> {
  /** Passes over accounts in other currencies. */
  currency?: string;
}

const MAX_CHOICES_NAMED = 10;

/**
 * Fills in the account, the grant or both. It never chooses between two: it refuses as `malformed`,
 * and names them. On an account whose `pay` rules name the client, it uses no grant.
 *
 * @example
 * const funding = await findFunding(agent, { currency: 'GBP' });
 * await agent.pay({ ...funding, to: 'grocer', amount: '4.20 GBP' });
 */
export async function findFunding(
  client: Pick<Api, 'listAccounts' | 'getGrant'>,
  query: FundingQuery = {},
  { signal }: Pick<CallOptions, 'signal'> = {},
): Promise<Funding> {
  const { account, proofs, currency } = plain(query);
  if (account !== undefined && proofs) return { account, proofs };
  if (proofs?.[0] !== undefined) {
    const { object } = await client.getGrant({ id: proofs[0] }, { signal });
    if (!object?.startsWith(ACCOUNT_PREFIX))
      refuse('malformed', `the grant ${proofs[0]} is not on an account`, { field: 'proofs' });
    return { account: accountOf(object).id, proofs };
  }

  const choices: Funding[] = [];
  for await (const found of client.listAccounts({ signable: true }, { signal })) {
    const fits =
      account === undefined
        ? found.currency === (currency ?? found.currency)
        : found.id === account;
    // `proofs: []` asks for no grant.
    if (fits) choices.push(...choicesOn(found).filter((choice) => !(proofs && choice.proofs)));
  }
  // If the account was named, the bank can best say why it will not do.
  const [only = account === undefined ? undefined : { account }, ...others] = choices;
  if (!only) {
    const rule = `there is no ${currency ? `${currency} ` : ''}account that you may pay from, by its policy or by a grant`;
    refuse('not_found', rule, { field: 'account' });
  }
  return others.length === 0 ? only : refuseToChoose(choices);
}

function choicesOn({ id: account, rules, grants }: SignableAccount): Funding[] {
  return rules.some(({ actions }) => actions.includes('pay'))
    ? [{ account }]
    : grants.map((grant) => ({ account, proofs: [grant] }));
}

function refuseToChoose(choices: Funding[]): never {
  const named = choices
    .slice(0, MAX_CHOICES_NAMED)
    .map(({ account, proofs }) => (proofs ? `${account} by the grant ${proofs[0]}` : account));
  if (choices.length > named.length) named.push(`and ${choices.length - named.length} more`);
  const isOneAccount = new Set(choices.map(({ account }) => account)).size === 1;
  const rule = `say which ${isOneAccount ? 'grant' : 'account'} to pay from: ${named.join(', ')}`;
  return refuse('malformed', rule, { field: isOneAccount ? 'proofs' : 'account' });
}
