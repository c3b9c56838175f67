// In each worker: sends the guards that have fired back to guards.ts, with each test's result.
import { afterEach } from 'vitest';

globalThis.firedGuards = new Set();

afterEach(({ task }) => {
  task.meta.firedGuards = [...globalThis.firedGuards];
  globalThis.firedGuards.clear();
});
