// Finds the cheque that an agent wrote for a reference. The bank forgets an idempotency key after
// 48 hours, but never a cheque, so the cheques are the record and nothing is kept on disk.
import type { Client } from '../../client/client.js';
import type { Cheque, ChequeSummary } from '../../shared/api/cheques.js';
import { sha256 } from '../../shared/saproxy/token.js';

/** On AWS a list can lag, so this much of what was read is read again. */
const OVERLAP_MS = 600_000;

export interface References {
  /** The agent's whole name. */
  name(): Promise<string>;
  find(reference: string): Promise<Cheque | undefined>;
}

/** A model that repeats itself may change the case or spacing, and must still pay once. */
export function keyOf(reference: string): string {
  return `mcp ${sha256(reference.normalize('NFKC').trim().replace(/\s+/g, ' ').toLowerCase())}`;
}

/** Whether a reference is of the form that `payingFetch` gives its cheques. */
export function isPurchase(reference = ''): boolean {
  return /^[A-Z]+ https?:\/\/\S+$/.test(reference);
}

export function referencesOf(client: Client): References {
  const known = new Map<string, { id: string; isPaid: boolean; atMs: number }>();
  let readUpToMs = 0;
  let own: string | undefined;

  async function name(): Promise<string> {
    own ??= (await client.me()).name;
    return own;
  }

  /** Other programs can use one reference twice. Then a cheque that paid counts, or else the latest. */
  function learn({ id, reference, status, createdAt }: ChequeSummary): void {
    if (!reference || isPurchase(reference)) return;
    const key = keyOf(reference);
    const [isPaid, atMs] = [
      status === 'guaranteed' || status === 'redeemed',
      Date.parse(createdAt),
    ];
    const rival = known.get(key);
    if (!rival || (isPaid === rival.isPaid ? atMs > rival.atMs : isPaid))
      known.set(key, { id, isPaid, atMs });
  }

  async function catchUp(): Promise<void> {
    const [signer, fromMs] = [await name(), readUpToMs - OVERLAP_MS];
    let newestMs = readUpToMs;
    for await (const cheque of client.listCheques({ direction: 'written', limit: 100 })) {
      const atMs = Date.parse(cheque.createdAt);
      if (atMs < fromMs) break;
      newestMs = Math.max(newestMs, atMs);
      if (cheque.from === signer && !cheque.refunds) learn(cheque);
    }
    // Only now, so that a reading that fails half-way leaves no gap.
    readUpToMs = newestMs;
  }

  return {
    name,
    async find(reference) {
      await catchUp();
      const id = known.get(keyOf(reference))?.id;
      return id === undefined ? undefined : client.getCheque({ id });
    },
  };
}
