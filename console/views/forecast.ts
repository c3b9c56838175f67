// Before anything is signed: what an account has, and who else a payment from it will need.
import type { Party } from '../../shared/saproxy/party.js';
import type { Requirement } from '../../shared/saproxy/requirement.js';
import { type MyAccount, type Signing, signingOf } from '../bank/accounts.js';
import { othersNeeded } from '../bank/approvals.js';
import type { Child } from '../parts/element.js';
import type { Session } from '../session.js';
import { missingWords } from '../words/rules.js';

export interface Forecast extends Signing {
  /** Empty if the person's own signature is enough, and undefined if no rule allows so much. */
  needs(minor: bigint): Requirement[] | undefined;
  /** Whoever that is, in words. */
  others(minor: bigint): Child;
}

/** Gives a way to get each account's forecast, which asks the bank once. */
export async function forecaster({
  api,
  me,
}: Session): Promise<(account: MyAccount) => Promise<Forecast>> {
  const roles = await api.get('/v1/me/roles');
  const mine: Party[] = [me.name, ...roles.items.flatMap(({ parties }) => parties)];
  const known = new Map<string, Signing>();
  return async ({ id, funds, rules }) => {
    const own: Signing = { rules, holders: [] };
    const signing = known.get(id) ?? (funds ? await signingOf(api, id).catch(() => own) : own);
    known.set(id, signing);
    const needs: Forecast['needs'] = (minor) => othersNeeded(signing.rules, mine, minor);
    const cast = { holders: signing.holders, agreed: [me.name] };
    return {
      ...signing,
      needs,
      others: (minor) => !!needs(minor)?.length && missingWords(needs(minor) ?? [], cast),
    };
  };
}
