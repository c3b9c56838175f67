import { randomUUID } from 'node:crypto';
import { refuse } from '../../shared/saproxy/refusal.js';
import { type Connection, persist } from './connection.js';
import { MAX_WRITES, Setback } from './engine.js';
import type { Key } from './item.js';
import { type Change, type Put, toChange, type Write } from './writes.js';

/** Makes all the writes or none. Returns false if a condition failed. */
export function commit(connection: Connection, writes: readonly Write[]): Promise<boolean> {
  if (writes.length > MAX_WRITES) {
    refuse(
      'too_large',
      `this needs ${writes.length} writes, and one transaction holds ${MAX_WRITES}`,
    );
  }
  let token: string;
  let changes: Change[];
  let mayHaveCommitted = false;
  return conditionsHold(
    persist(connection, (last) => {
      // Once an outcome is in doubt, only the same token lets the engine say "that one went through".
      mayHaveCommitted ||= last === 'unknown';
      if (!mayHaveCommitted) {
        token = randomUUID();
        changes = writes.map((write) => toChange(write, connection.random));
      }
      return connection.engine.commit(changes, token);
    }),
  );
}

/** One write outside a transaction, at half the price. After a lost reply it can fail its own condition. */
export function putAlone(connection: Connection, write: Put): Promise<boolean> {
  const change = toChange(write, connection.random);
  return conditionsHold(persist(connection, () => connection.engine.write(change)));
}

export function removeAlone(connection: Connection, key: Key): Promise<void> {
  return persist(connection, () => connection.engine.write({ key, remove: true }));
}

async function conditionsHold(sent: Promise<unknown>): Promise<boolean> {
  try {
    await sent;
    return true;
  } catch (error) {
    if (error instanceof Setback && error.kind === 'stale') return false;
    throw error;
  }
}
