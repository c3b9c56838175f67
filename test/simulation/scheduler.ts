// Virtual time. Only one sleeper is woken at once, and it runs until all that it started is asleep
// again. So the lengths of the sleeps, which the seed chooses, alone decide the order of calls.

interface Timer {
  atMs: number;
  context: unknown;
  wake(): void;
}

/** Node empties its promise and `nextTick` queues after each immediate, even within one turn. */
const STEPS_PER_TURN = 64;

export function createScheduler(startMs: number) {
  /** The soonest is last. */
  const timers: Timer[] = [];
  let nowMs = startMs;
  let context: unknown;
  let stepsQueued = 0;
  let outside = 0;

  function step(): void {
    stepsQueued--;
    const timer = outside === 0 ? timers.pop() : undefined;
    if (!timer) return;
    nowMs = Math.max(nowMs, timer.atMs);
    context = timer.context;
    timer.wake();
    keepGoing();
  }

  function keepGoing(): void {
    if (stepsQueued > 0 || timers.length === 0) return;
    for (; stepsQueued < STEPS_PER_TURN; stepsQueued++) setImmediate(step);
  }

  function after(ms: number, inContext: unknown, wake: () => void): void {
    const atMs = nowMs + ms;
    const place = timers.findLastIndex((timer) => timer.atMs > atMs) + 1;
    timers.splice(place, 0, { atMs, context: inContext, wake });
    keepGoing();
  }

  return {
    nowMs: () => Math.floor(nowMs),
    advance(ms: number): void {
      nowMs += ms;
    },
    sleep: (ms: number) => new Promise<void>((wake) => after(ms, context, wake)),

    /** Stops time until real work is done, so that how long it takes decides nothing. */
    async waitFor<T>(work: Promise<T>): Promise<T> {
      outside++;
      try {
        return await work;
      } finally {
        outside--;
        keepGoing();
      }
    },

    /** These two do the job of `AsyncLocalStorage`, which would slow every promise. */
    getStore: () => context,
    run: <T>(store: unknown, work: () => Promise<T>) =>
      new Promise<T>((resolve) => {
        const caller = context;
        after(0, store, () => {
          const done = work();
          const finish = (): void => after(0, caller, () => resolve(done));
          done.then(finish, finish);
        });
      }),
  };
}
