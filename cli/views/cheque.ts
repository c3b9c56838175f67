import { Failure } from '../../shared/failure.js';
import { splitBundle } from '../../shared/saproxy/bundle.js';
import type { Money } from '../../shared/saproxy/money.js';
import { outline } from '../../shared/saproxy/outline.js';
import { parseToken } from '../../shared/saproxy/token.js';

export interface ChequeInBundle {
  id: string;
  from?: string;
  to: string;
  amount: Money;
  /** There is no guarantee above it. */
  isTop: boolean;
}

/** What the cheque in a bundle says of itself. It verifies nothing. */
export function chequeIn(bundle: string): ChequeInBundle {
  const tokens = splitBundle(bundle).map(parseToken);
  const [top] = tokens;
  const wanted = top?.claims.kind === 'guarantee' ? top.claims.proofs[0] : top?.id;
  const { id = '', claims } = tokens.find((token) => token.id === wanted) ?? {};
  if (claims?.kind !== 'cheque') {
    throw new Failure(`This bundle is topped by a ${top?.claims.kind}, and is not a whole cheque.`);
  }
  const from = outline(bundle).find((token) => token.id === id)?.signer;
  return { id, from, to: claims.to, amount: claims.rights.amount, isTop: id === top?.id };
}
