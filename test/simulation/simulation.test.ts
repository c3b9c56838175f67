import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { principalRoutes } from '../../client/api.js';
import { memoryEngine } from '../../local/embedded/engine.js';
import { operateRoutes } from '../../shared/api/routes/operate.js';
import { passkeyRoutes } from '../../shared/api/routes/passkeys.js';
import { FAULTS } from './dice.js';
import { simulate } from './simulate.js';

const PATIENCE_MS = 900_000;

const run = async (options) => simulate({ ...(await memoryEngine()), ...options });

it(
  'loses no money in 2,000 operations with faults on a tenth of the calls',
  async () => {
    const { operations, faults, outcomes, routes, audit } = await run({
      seed: 1,
      operations: 2000,
    });
    expect(audit).toMatchObject({ ok: true, inUse: [] });

    // The run is worth something only if all this really happened in it.
    expect(operations).toBeGreaterThanOrEqual(2000);
    const injected = FAULTS.reduce((sum, fault) => sum + faults[fault], 0);
    expect(injected / faults.calls).toBeCloseTo(0.1, 1);
    const rare = ['keyNotYetUsable'];
    expect([...FAULTS, 'overlaps'].filter((name) => !faults[name] && !rare.includes(name))).toEqual(
      [],
    );
    const { getRelyingParty: _, ...forPasskeys } = passkeyRoutes;
    const offered = Object.keys({ ...principalRoutes, ...operateRoutes, ...forPasskeys });
    expect(offered.filter((route) => !routes.has(route))).toEqual([]);
    expect(Object.keys(outcomes)).toEqual(
      expect.arrayContaining([
        'guarantee insufficient_funds',
        'guarantee budget_exceeded',
        'guarantee not_authorised',
        'redeem ok',
        'redeem already_redeemed',
        'endCheque already_guaranteed',
        'refund ok',
        'refund refund_exceeded',
        'presentRefund ok',
        'listSignable ok',
        'readAccount not_found',
        'reverse ok',
        'suspend ok',
        'withPasskey ok',
        'withPasskey assertion_refused',
        'withPasskey unauthenticated',
        'followUp ok',
        'replay ok',
        'replay assertion_refused',
        'changePasskeys ok',
        'listWaiting ok',
        'decide ok',
        'decide already_spent',
      ]),
    );
  },
  PATIENCE_MS,
);

it('prints the same digest for a seed in another process, and another for the next seed', async () => {
  const command = 'run --silent simulate -- --seeds 5-6 --operations 80'.split(' ');
  const [{ stdout }, same, next] = await Promise.all([
    promisify(execFile)('npm', command),
    // These two share an event loop, which must not change the order of either's calls.
    run({ seed: 5, operations: 80 }),
    run({ seed: 6, operations: 80 }),
  ]);
  const lines = [...stdout.matchAll(/^seed (\d): .* digest (\w+), ok$/gm)];
  expect(lines.map((line) => line.slice(1))).toEqual([
    ['5', same.digest],
    ['6', next.digest],
  ]);
  expect(stdout).toMatch(`2 seeds: ${same.operations + next.operations} operations`);
  expect(next.digest).not.toBe(same.digest);
});
