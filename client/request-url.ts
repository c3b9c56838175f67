// A call's address. An HTTP API decodes a path before it checks the signature and picks the route,
// so no path holds anything that needs escaping.
import type { Route } from '../shared/api/route.js';
import { realmOf } from '../shared/saproxy/party.js';
import { refuse } from '../shared/saproxy/refusal.js';
import { checkShape } from '../shared/saproxy/shape.js';

const UNRESERVED = /^[\w.~-]+$/;

/** Fills in a route's path, and returns the fields that are left for the query or the body. */
export async function pathOf(
  route: Route,
  input: object,
  findRealm: () => Promise<string>,
): Promise<{ path: string; rest: Record<string, unknown> }> {
  const rest: Record<string, unknown> = { ...input };
  const params: Record<string, string> = {};
  for (const field of Object.keys(route.params?.shape ?? {})) {
    const value = rest[field];
    delete rest[field];
    if (typeof value !== 'string' || /^\.{0,2}$/.test(value))
      refuse('malformed', `${field} is missing`, { field });
    params[field] = value;
  }
  let { path } = route;
  for (const [field, value] of Object.entries(params)) {
    const isPlain = UNRESERVED.test(value);
    // This refuses as the bank would. Only a name with its realm gets past it.
    if (!isPlain && route.params) checkShape(route.params, params, 'the path');
    path = path.replace(`{${field}}`, isPlain ? value : bareName(value, await findRealm(), field));
  }
  return { path, rest };
}

/** A bare name means the bank's own realm, so a name from another must not lose its ending. */
function bareName(principal: string, realm: string, field: string): string {
  if (realmOf(principal) !== realm)
    refuse('not_found', `there is no principal ${principal}`, { field });
  return principal.slice(0, principal.indexOf('@'));
}

/** A space is `%20`, as a signature spells it, and never `+`. */
export function queryOf(fields: Record<string, unknown>): string {
  const pairs = Object.entries(fields).map(([name, value]) => [name, String(value)]);
  return new URLSearchParams(pairs).toString().replaceAll('+', '%20');
}
