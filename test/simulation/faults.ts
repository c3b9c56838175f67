// A local database never conflicts, throttles or lags, and key files never fail. This makes them.
import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Vault } from '../../functions/keys/vault.js';
import type { Engine } from '../../functions/store/engine.js';
import { type Counts, type Dice, FAULTS, type Fault } from './dice.js';
import { faultyDatabase } from './faulty-database.js';
import { faultyVault } from './faulty-kms.js';
import { seeded } from './random.js';

export interface FaultOptions {
  seed?: number | string;
  /** The share of calls that suffer a fault. Even at 0, transactions that overlap conflict. */
  rate?: number;
  /** Left out, every fault. */
  only?: readonly Fault[];
  /** Added to each call. A transaction keeps others off its items for the whole of it. */
  latencyMs?: number;
  /** How far each handler's clock may be ahead or behind. */
  skewMs?: number;
}

export interface Faults {
  /** Can be changed at any time: set up at 0, and then raise it. */
  rate: number;
  latencyMs: number;
  counts: Counts;
  /** Wrap an engine once, since only calls through one wrapper can meet. */
  wrap(engine: Engine): Engine;
  wrapVault(vault: Vault): Vault;
  wrapClock(clock: () => number): () => number;
  /** Runs one handler, with a clock of its own. Rejects with `HandlerDied` if it dies. */
  invoke<T>(handler: () => T | Promise<T>): Promise<T>;
  /** Waits for the calls that their callers gave up on. */
  settled(): Promise<void>;
}

export class HandlerDied extends Error {}

interface Invocation {
  skewMs: number;
  dead: boolean;
  reject(error: Error): void;
}

/**
 * @example
 * const faults = createFaults({ seed: 1, latencyMs: 10 });
 * const bank = await openBank({ wrap: faults.wrap, wrapVault: faults.wrapVault });
 * faults.rate = 0.1;
 */
export function createFaults(options: FaultOptions = {}): Faults {
  const { seed = 1, rate = 0, only = FAULTS, latencyMs = 0, skewMs = 0 } = options;
  const random = seeded(`faults ${seed}`);
  const names = ['calls', 'overlaps', ...FAULTS];
  const counts = Object.fromEntries(names.map((name) => [name, 0])) as Counts;
  const invocations = new AsyncLocalStorage<Invocation>();
  const pending = new Set<Promise<unknown>>();

  function track<T>(call: Promise<T>): Promise<T> {
    const done: Promise<unknown> = call.catch(() => {}).then(() => pending.delete(done));
    pending.add(done);
    return call;
  }

  const dice: Dice = {
    random,
    counts,
    sleep,
    travel: () => (faults.latencyMs > 0 ? sleep(faults.latencyMs) : Promise.resolve()),
    track,
    call(possible, make) {
      const invocation = invocations.getStore();
      // A dead handler runs no `catch` or `finally`: its calls just never come back.
      const never = new Promise<never>(() => {});
      if (invocation?.dead) return never;
      counts.calls++;
      let fault: Fault | undefined;
      if (faults.rate > 0 && random.chance(faults.rate)) {
        const choices = possible.filter((each) => only.includes(each));
        // Most faults cost one call. A death costs them all, and long requests must still end.
        const dies = invocation && only.includes('death') && random.chance(0.1);
        fault = dies ? 'death' : random.pick(choices);
      }
      if (fault) counts[fault]++;
      if (fault !== 'death' || !invocation) return track(make(fault));
      invocation.dead = true;
      if (random.chance(1 / 2)) track(make());
      invocation.reject(new HandlerDied('the handler died'));
      return never;
    },
  };

  const faults: Faults = {
    rate,
    latencyMs,
    counts,
    wrap: (engine) => faultyDatabase(engine, dice),
    wrapVault: (vault) => faultyVault(vault, dice),
    wrapClock: (clock) => () => clock() + (invocations.getStore()?.skewMs ?? 0),
    invoke: (handler) =>
      new Promise((resolve, reject) => {
        const invocation = { skewMs: random.between(-skewMs, skewMs), dead: false, reject };
        invocations.run(invocation, async () => handler()).then(resolve, reject);
      }),
    async settled() {
      while (pending.size > 0) await Promise.all(pending);
    },
  };
  return faults;
}
