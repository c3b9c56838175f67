// Which account a command draws on, and by which grant, when it is not told.
import type { Client } from '../client/client.js';
import { type Funding, type FundingQuery, findFunding } from '../client/funding.js';
import type { Cheque } from '../shared/api/cheques.js';
import { Failure } from '../shared/failure.js';
import { Refusal } from '../shared/saproxy/refusal.js';
import { ifFound, take } from './look-up.js';

const MAX_GRANTS_SHOWN = 64;

/** An account of the caller's own comes first, so a new role or grant never changes who pays. */
export async function fundingOf(client: Client, query: FundingQuery): Promise<Funding> {
  const { account, proofs, currency } = query;
  if (account === undefined && !proofs) {
    const [{ name }, accounts] = await Promise.all([client.me(), take(client.listAccounts())]);
    const own = accounts
      .filter((each) => each.holder === name && each.status !== 'closed')
      .filter((each) => each.currency === (currency ?? each.currency))
      .map(({ id }) => id);
    if (own.length > 1) {
      throw new Failure(
        `You have several accounts${currency ? ` in ${currency}` : ''} (${own.join(', ')}): say which to draw on with --account.`,
      );
    }
    if (own[0]) return { account: own[0] };
  }
  try {
    return await findFunding(client, query);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const { field } = error.facts;
    if (field === 'account' || field === 'proofs')
      throw new Failure(`Give ${field === 'account' ? '--account' : '--proof'}: ${error.message}.`);
    // A bank that is being upgraded cannot list grants yet, but can pay from a named account.
    if (account !== undefined && (field === 'signable' || error.code === 'unavailable'))
      return { account, proofs };
    throw error;
  }
}

/** A delegate sees a cheque only by naming a grant, so it names all that it has. */
export async function chequeByGrants(client: Client, id: string): Promise<Cheque | undefined> {
  // A bank that is being upgraded cannot list them yet, and a signer needs none.
  const accounts = await take(client.listAccounts({ signable: true })).catch((error: unknown) => {
    if (error instanceof Refusal) return [];
    throw error;
  });
  const grants = accounts.flatMap((account) => account.grants).slice(0, MAX_GRANTS_SHOWN);
  if (grants.length === 0) return undefined;
  return ifFound(client.getCheque({ id, proofs: grants.join(',') }));
}
