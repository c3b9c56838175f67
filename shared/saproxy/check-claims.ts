import * as z from 'zod';
import { Claims } from './claims.js';
import { checkShape } from './shape.js';

/** Compiling costs as much as hundreds of checks, so a process that has just started goes without. */
export const CHECKS_BEFORE_COMPILING = 200;

const kinds = new Map<unknown, { schema: z.ZodType<Claims>; checks: number }>(
  Claims.options.map((schema) => [schema.shape.kind.value, { schema, checks: 0 }]),
);

/** Zod compiles the schema of a kind that comes often. Refusals still come from the schema itself. */
export function checkClaims(value: unknown, what: string): Claims {
  const kind = kinds.get(Object(value).kind);
  if (kind && ++kind.checks === CHECKS_BEFORE_COMPILING && !z.config().jitless)
    kind.schema = z.compile(kind.schema);
  return checkShape(kind?.schema ?? Claims, value, what);
}
