// How a principal is found: where each thing that it is known by stands in the index.
import type { Placement } from '../../store/item.js';
import { lists } from '../../store/layout.js';

export const SEARCHED = ['name', 'displayName', 'email', 'externalId'] as const;

type Field = (typeof SEARCHED)[number];

/** A cursor holds a position, so only the start of a long text goes into one. */
const INDEXED_BYTES = 64;

export const POSITION: RegExp = /^[0-9a-f]{0,128} [a-z0-9._@-]{3,129}$/;

/** Capitals, and the several ways that Unicode has to spell one letter, make no difference. */
function fold(text: string): string {
  return text.normalize('NFKC').toLowerCase().replaceAll('ς', 'σ');
}

/** In hexadecimal, text of any script sorts alike in each database and here. */
export function sortKeyOf(text: string): string {
  return Buffer.from(fold(text)).subarray(0, INDEXED_BYTES).toString('hex');
}

/** What must match whole has a partition of its own, so a search reads no near misses. */
export function partitionOf(field: Field, text: string): string {
  if (field === 'email') return lists.principals(field, fold(text));
  return lists.principals(field, field === 'externalId' ? text : undefined);
}

export function placeOf(field: Field, text: string, name: string): Placement {
  return { list1: partitionOf(field, text), order: `${sortKeyOf(text)} ${name}` };
}

export function matches(field: Field, text: string, search: string): boolean {
  if (field === 'externalId') return text === search;
  return field === 'email' ? fold(text) === fold(search) : fold(text).startsWith(fold(search));
}
