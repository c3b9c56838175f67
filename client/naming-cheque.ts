// However a payment is broken off, its error says which cheque is in doubt.

/**
 * Gives an error the cheque's id as `facts.token`, where a `Refusal` has it. Calls that share a
 * signal share its reason, so all but the first get a copy.
 */
export function namingCheque(error: unknown, cheque: string): unknown {
  if (typeof error !== 'object' || error === null) return error;
  const { facts } = error as { facts?: { token?: string } };
  if (facts?.token === cheque) return error;
  const own = facts || !Object.isExtensible(error) ? copyOf(error) : error;
  return Object.assign(own, { facts: { ...facts, token: cheque } });
}

function copyOf(error: object): object {
  if (error instanceof DOMException) return new DOMException(error.message, error.name);
  const { message, stack } = error as Error;
  return Object.assign(Object.create(Object.getPrototypeOf(error)), error, { message, stack });
}
