import { hash } from 'node:crypto';

export interface Random {
  /** From 0 up to, and not including, 1. */
  next: () => number;
  /** From `low` to `high`, both included. */
  between(low: number, high: number): number;
  chance(share: number): boolean;
  pick<T>(items: readonly T[]): T | undefined;
  shuffled<T>(items: readonly T[]): T[];
  bytes: (count: number) => Buffer;
}

/** The same seed gives the same numbers. */
export function seeded(seed: number | string): Random {
  let [block, used, blocks] = [Buffer.alloc(0), 0, 0];
  const word = (): number => {
    if (used === block.length) [block, used] = [hash('sha512', `${seed} ${blocks++}`, 'buffer'), 0];
    used += 4;
    return block.readUInt32BE(used - 4);
  };
  const next = (): number => word() / 2 ** 32;
  return {
    next,
    between: (low, high) => low + Math.floor(next() * (high - low + 1)),
    chance: (share) => next() < share,
    pick: (items) => items[Math.floor(next() * items.length)],
    shuffled: (items) =>
      items
        .map((item) => ({ item, place: next() }))
        .sort((left, right) => left.place - right.place)
        .map(({ item }) => item),
    bytes(count) {
      const bytes = Buffer.alloc(count + 3);
      for (let at = 0; at < count; at += 4) bytes.writeUInt32BE(word(), at);
      return bytes.subarray(0, count);
    },
  };
}
