import * as z from 'zod';
import { checkSize } from './json.js';
import { LIMITS } from './limits.js';
import { Money } from './money.js';
import { type Party, Principal, partySchemas, qualifyParty, type Role } from './party.js';
import { partiesOf, type Requirement } from './requirement.js';
import { Actions } from './rights.js';
import { checkShape } from './shape.js';

export interface Rule {
  actions: string[];
  /** The rule fits only amounts up to this, in this currency. */
  upTo?: Money;
  require: Requirement;
  /** Only these may put consents together into a request. Left out, those involved may. */
  assembledBy?: Party[];
}

/** Paper, 6: "An authorisation policy is not part of the implementation". It is data. */
export interface Policy {
  rules: Rule[];
}

/** The parties whose voices these rules could count. */
export function signersOf(rules: readonly Rule[]): Party[] {
  return partiesOf(rules.map((rule) => rule.require));
}

/** Every party in a policy, whether as a voice or to assemble. */
export function partiesIn({ rules }: Policy): Party[] {
  return partiesOf(rules.flatMap((rule) => [rule.require, ...(rule.assembledBy ?? [])]));
}

/** Schemas for requirements and policies whose principals are spelt as `principal` allows. */
export function policySchemas(principal: z.ZodType<string, string>): {
  requirement: z.ZodType<Requirement, Requirement>;
  rule: z.ZodType<Rule, Rule>;
  policy: z.ZodType<Policy, Policy>;
} {
  const { role, party } = partySchemas(principal);
  const some = <T>(item: z.ZodType<T, T>): z.ZodType<T[], T[]> =>
    z.array(item).min(1, 'must name at least one').max(LIMITS.policyParties);
  const requirement: z.ZodType<Requirement, Requirement> = z.lazy(() =>
    z.union([
      principal,
      role,
      z.strictObject({ roles: some(role) }),
      z.strictObject({ atLeast: z.int().min(1).max(LIMITS.voices), of: some(requirement) }),
      z.strictObject({ all: some(requirement) }),
    ]),
  );
  const rule = z.strictObject({
    actions: Actions,
    upTo: Money.optional(),
    require: requirement,
    assembledBy: some(party).optional(),
  });
  return {
    requirement,
    rule,
    policy: z.strictObject({ rules: z.array(rule).max(LIMITS.policyRules) }),
  };
}

const schemas = policySchemas(Principal);

export const Policy: z.ZodType<Policy, Policy> = schemas.policy;

/** Checks a policy's size and shape. `parsePolicy` also checks that it can be met. */
export function readPolicy(value: unknown): Policy {
  checkSize(value, 'the policy');
  return checkShape(Policy, value, 'the policy');
}

export function readRequirement(value: unknown): Requirement {
  checkSize(value, 'the requirement');
  return checkShape(schemas.requirement, value, 'the requirement');
}

/** The same policy, with each bare name taken to be in `realm`. */
export function qualifyPolicy({ rules }: Policy, realm: string): Policy {
  const inRealm = (requirement: Requirement): Requirement => {
    if (typeof requirement === 'string' || 'role' in requirement)
      return qualifyParty(requirement, realm);
    if ('roles' in requirement) return { roles: requirement.roles.map(inRealm) as Role[] };
    if ('all' in requirement) return { all: requirement.all.map(inRealm) };
    return { atLeast: requirement.atLeast, of: requirement.of.map(inRealm) };
  };
  return {
    rules: rules.map(({ assembledBy, ...rule }) => ({
      ...rule,
      require: inRealm(rule.require),
      ...(assembledBy && { assembledBy: assembledBy.map((party) => qualifyParty(party, realm)) }),
    })),
  };
}
