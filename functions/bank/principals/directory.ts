// An operator's lists of principals, and of one principal's certificates.
import type { Page, Paging } from '../../../shared/api/fields.js';
import type { CertificateSummary, PrincipalDetails } from '../../../shared/api/principals.js';
import { idOf } from '../../../shared/saproxy/bundle.js';
import { formatSeconds } from '../../../shared/saproxy/claims.js';
import { keys } from '../../store/layout.js';
import type { Attempt, Outcome } from '../core/bank.js';
import { checkMigrated } from '../core/migrated.js';
import { readPage } from '../core/pages.js';
import { findPrincipal } from './callers.js';
import { statusOf } from './certificates.js';
import { detailsOf } from './profiles.js';
import { matches, POSITION, partitionOf, placeOf, SEARCHED, sortKeyOf } from './search-terms.js';

export async function listPrincipals(
  attempt: Attempt,
  _operator: string,
  { search = '', ...paging }: Paging & { search?: string },
): Promise<Outcome<Page<PrincipalDetails>>> {
  await checkMigrated(attempt, 'the list of principals');
  const fields = search ? SEARCHED : (['name'] as const);
  const range = {
    index: 'list1',
    partitions: fields.map((field) => partitionOf(field, search)),
    alphabetical: { prefix: sortKeyOf(search), position: POSITION },
  } as const;
  const body = await readPage(attempt, range, paging, async ({ position }) => {
    const name = position.slice(position.indexOf(' ') + 1);
    const [principal, profile] = await Promise.all([
      attempt.get(keys.principal(name)),
      attempt.get(keys.profile(name)),
      attempt.get(keys.suspension(name)),
    ]);
    // The index may lag, so the record has the last word. One that matches twice is shown once.
    const [first] = fields.flatMap((field) => {
      const text = profile?.[field];
      return text && matches(field, text, search) ? [placeOf(field, text, name).order] : [];
    });
    return principal && first === position ? detailsOf(attempt, principal) : undefined;
  });
  return { body };
}

/** Newest first. One that has expired is forgotten at the next certification: nothing can rest on it. */
export async function listCertificates(
  attempt: Attempt,
  _operator: string,
  { name }: { name: string },
): Promise<Outcome<Page<CertificateSummary>>> {
  const principal = await findPrincipal(attempt, name, 'name');
  const current = idOf(principal.certificate);
  const items = principal.certificates.toReversed().map(async ({ id, keyId, exp }) => {
    const revoked = (await attempt.get(keys.token(id)))?.revoked !== undefined;
    const status = statusOf({ exp, revoked }, attempt.now);
    return { id, keyId, status, current: id === current, expiresAt: formatSeconds(exp) };
  });
  return { body: { items: await Promise.all(items) } };
}
