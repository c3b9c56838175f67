import { setTimeout as sleep } from 'node:timers/promises';
import { type Engine, Setback } from '../../functions/store/engine.js';
import { createFaults } from '../../test/simulation/faults.js';
import { guaranteed, openBank, type Person, redemptionOf, type Wire } from '../bank.js';
import { built } from '../built.js';
import type { Figure } from '../figure.js';
import { elapsedMs, interleave, median, ratio, type Schedule, sum, times } from '../rounds.js';
import type { Workshop } from '../workshop.js';

const shipped = await built<typeof import('../../functions/store/engine.js')>(
  'functions/store/engine.js',
);

const PAYERS = 32;
const EACH_PAYER = 6;
const LATENCY_MS = 10;
/**
 * At the true latency one process cannot keep up with every payer, which hides much of what a
 * conflict costs. With every wait stretched this much it does, and only the waits count.
 */
const SLOW_MOTION = 10;

interface Round {
  perSecond: number;
  conflicts: number;
  failures: number;
}

export async function measure(workshop: Workshop): Promise<Figure[]> {
  // Transactions that overlap on an item cancel each other, as they do on AWS.
  const faults = createFaults();
  const bank = await openBank(workshop, { wrap: (engine) => forBuiltBank(faults.wrap(engine)) });
  const pairs = await Promise.all(
    times(PAYERS, async (index) => ({
      payer: await bank.enrol(`payer-${index}`),
      own: await bank.enrol(`provider-${index}`),
    })),
  );
  const busy = await bank.enrol('busy-provider');
  let stretch = 1;
  bank.core.db.sleep = (ms) => sleep(ms * stretch);

  const round = async (slowedBy: number, shared?: Person): Promise<Round> => {
    const queues = await Promise.all(
      pairs.map(({ payer, own }) => redemptionsOf(shared ?? own, payer)),
    );
    const { overlaps } = faults.counts;
    let failures = 0;
    const present = async (queue: Wire[]): Promise<void> => {
      for (const { path, ...init } of queue)
        if ((await bank.app.request(path, init)).status !== 201) failures++;
    };
    [stretch, faults.latencyMs] = [slowedBy, slowedBy * LATENCY_MS];
    const tookMs = await Promise.all(queues.map((queue) => elapsedMs(() => present(queue))));
    [stretch, faults.latencyMs] = [1, 0];
    return {
      // The rate while all are busy: so many at once, over the mean time that one takes.
      perSecond: (1000 * PAYERS * PAYERS * EACH_PAYER) / sum(tookMs),
      conflicts: (faults.counts.overlaps - overlaps) / (PAYERS * EACH_PAYER),
      failures,
    };
  };
  const compare = async (
    label: string,
    slowedBy: number,
    schedule: Schedule,
  ): Promise<Figure[]> => {
    const { many, one } = await interleave(
      { many: () => round(slowedBy), one: () => round(slowedBy, busy) },
      schedule,
    );
    const rates = (rounds: Round[]): number[] => rounds.map(({ perSecond }) => perSecond);
    return [
      {
        label: `${label}: ${PAYERS} payers to ${PAYERS} providers`,
        value: median(rates(many)),
        unit: '/s',
      },
      { label: '  to one provider', value: median(rates(one)), unit: '/s' },
      {
        label: `  of the rate to ${PAYERS}`,
        value: ratio(rates(one), rates(many)),
        target: ['at least', 0.8],
      },
      {
        label: '  cancelled transactions for each redemption',
        value: median(one.map(({ conflicts }) => conflicts)),
      },
      {
        label: '  redemptions that failed',
        value: sum([...many, ...one].map(({ failures }) => failures)),
        target: ['exactly', 0],
      },
    ];
  };
  return [
    ...(await compare(`${LATENCY_MS} ms a call`, 1, { warmUp: 1, rounds: 3 })),
    ...(await compare(`Every wait ${SLOW_MOTION} times as long`, SLOW_MOTION, {
      warmUp: 0,
      rounds: 3,
    })),
  ];
}

async function redemptionsOf(payee: Person, payer: Person): Promise<Wire[]> {
  const queue: Wire[] = [];
  while (queue.length < EACH_PAYER)
    queue.push(await redemptionOf(payee, payer, await guaranteed(payer, payee)));
  return queue;
}

/** The faults throw the source's `Setback`, and the built bank retries only its own class. */
function forBuiltBank(engine: Engine): Engine {
  const translate = (error: unknown): never => {
    throw error instanceof Setback
      ? new shipped.Setback(error.kind, { cause: error.cause })
      : error;
  };
  return {
    read: (keys) => engine.read(keys).catch(translate),
    readSettled: (key) => engine.readSettled(key).catch(translate),
    range: (query) => engine.range(query).catch(translate),
    scan: (query) => engine.scan(query).catch(translate),
    commit: (changes, token) => engine.commit(changes, token).catch(translate),
    write: (change) => engine.write(change).catch(translate),
  };
}
