// What drafting needs to find out. The bank answers from its table, and a client over HTTP.

import type { Objective } from '../api/actions.js';
import type { Cheque } from '../api/cheques.js';
import type { HeldRole } from '../api/tokens.js';
import type { Party } from '../saproxy/party.js';
import { Refusal } from '../saproxy/refusal.js';
import type { Rights } from '../saproxy/rights.js';

/** The ids of the roles and grants that a signer names. They can let it see what it signs for. */
export interface NamedProofs {
  as?: string[];
  proofs?: string[];
}

/** A token that is about to be signed, and whose policy will judge it. */
export type RolesQuestion = Pick<Rights, 'actions' | 'amount'> & {
  kind: 'cheque' | 'consent' | 'grant' | 'request' | 'revocation';
} & ({ account: string } | { server: string; object: string });

export type ObjectiveTerms = Pick<
  Objective,
  'to' | 'consentTo' | 'object' | 'rights' | 'details' | 'participants'
>;

export type Refundable = NonNullable<Cheque['refundable']> & { bundle: string };

/**
 * Each gives only what the signer may see, and refuses the rest as `not_found`. Drafting checks
 * every answer against the id that it asked for, so a look-up need not be trusted.
 */
export interface LookUps {
  /** The bundle of a grant or a consent. */
  proof(id: string, named: NamedProofs): Promise<string>;
  role(id: string): Promise<string>;
  /** The bundle of a token to revoke, or its bare id if the bank is left to find it. */
  target(id: string, named: NamedProofs): Promise<string>;
  /** Topped by the guarantee once there is one, and until then with the consents so far. */
  cheque(id: string, named: NamedProofs): Promise<{ bundle: string; consents?: string[] }>;
  /** What a refund of a cheque must say. The account and its payee are the bank's word alone. */
  refundable(id: string, named: NamedProofs): Promise<Refundable>;
  objective(id: string, named: NamedProofs): Promise<ObjectiveTerms>;
  /** Role tokens that the signer holds, which include those that make it one of `parties`. */
  heldRoles(parties: readonly Party[]): Promise<HeldRole[]>;
  /** The answer of `rolesCalledFor`, which is worked out wherever the policy can be read. */
  rolesCalledFor(question: RolesQuestion): Promise<HeldRole[]>;
}

export interface Drafter {
  /** The signer. */
  name: string;
  realm: string;
  lookUps: LookUps;
}

export function ifNotFound(error: unknown): undefined {
  if (error instanceof Refusal && error.code === 'not_found') return undefined;
  throw error;
}
