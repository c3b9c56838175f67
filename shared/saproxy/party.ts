import * as z from 'zod';
import { LIMITS } from './limits.js';

const NAME = '[a-z0-9][a-z0-9._-]{0,63}';
const NAME_RULE = 'lower-case letters, digits, ".", "_" and "-", starting with a letter or digit';

/** The name of a principal, a realm or a role. */
export const Name = z.string().regex(new RegExp(`^${NAME}$`), `must be 1 to 64 ${NAME_RULE}`);

export const AccountId = z
  .string()
  .regex(/^[a-z0-9][a-z0-9._-]{0,33}$/, `must be 1 to 34 ${NAME_RULE}`);

export const Principal = z
  .string()
  .regex(new RegExp(`^${NAME}@${NAME}$`), `must be name@realm, each 1 to 64 ${NAME_RULE}`);

/** A principal as a person types it, where a bare name means the bank's own realm. */
export const PrincipalOrName = z
  .string()
  .regex(new RegExp(`^${NAME}(@${NAME})?$`), `must be a name or name@realm: ${NAME_RULE}`);

/** Paper, 4.2. `by` says who assigns the role, so a role of the same name elsewhere is another. */
export interface Role {
  role: string;
  by: Party;
}

export type Party = string | Role;

/** Schemas for roles and parties whose principals are spelt as `principal` allows. */
export function partySchemas(principal: z.ZodType<string, string>): {
  role: z.ZodType<Role, Role>;
  party: z.ZodType<Party, Party>;
} {
  let role: z.ZodType<Role, Role> = z.strictObject({ role: Name, by: principal });
  for (let depth = 1; depth < LIMITS.roleDepth; depth++) {
    role = z.strictObject({ role: Name, by: z.union([principal, role]) });
  }
  return { role, party: z.union([principal, role]) };
}

export const Party: z.ZodType<Party, Party> = partySchemas(Principal).party;

export function realmOf(principal: string): string {
  return principal.slice(principal.indexOf('@') + 1);
}

export function rootOf(realm: string): string {
  return `root@${realm}`;
}

export function bankOf(realm: string): string {
  return `bank@${realm}`;
}

export function qualify(name: string, realm: string): string {
  return name.includes('@') ? name : `${name}@${realm}`;
}

export function qualifyParty(party: Party, realm: string): Party {
  if (typeof party === 'string') return qualify(party, realm);
  return { role: party.role, by: qualifyParty(party.by, realm) };
}

/** One string for each party, such as `director/acme@bank.test`. */
export function partyKey(party: Party): string {
  return typeof party === 'string' ? party : `${party.role}/${partyKey(party.by)}`;
}
