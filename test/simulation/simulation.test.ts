import { join } from 'node:path';
import { expect, inject, it } from 'vitest';
import { principalRoutes } from '../../client/api.js';
import { operateRoutes } from '../../shared/api/routes/operate.js';
import { FAULTS } from './dice.js';
import { simulate } from './simulate.js';

const PATIENCE_MS = 900_000;

const run = (options) =>
  simulate({
    endpoint: inject('dynamodbEndpoint'),
    keyFolder: join(inject('scratch'), 'simulation'),
    seed: 1,
    operations: 2000,
    ...options,
  });

it(
  'loses no money in 2,000 operations with faults on a tenth of the calls',
  async () => {
    const { operations, faults, outcomes, routes, audit } = await run({ rate: 0.1 });
    expect(audit).toMatchObject({ ok: true, inUse: [] });

    // The run is worth something only if all this really happened in it.
    expect(operations).toBeGreaterThanOrEqual(2000);
    const injected = FAULTS.reduce((sum, fault) => sum + faults[fault], 0);
    expect(injected / faults.calls).toBeCloseTo(0.1, 1);
    const rare = ['keyNotYetUsable'];
    expect([...FAULTS, 'overlaps'].filter((name) => !faults[name] && !rare.includes(name))).toEqual(
      [],
    );
    const offered = Object.keys({ ...principalRoutes, ...operateRoutes });
    expect(offered.filter((route) => !routes.has(route))).toEqual([]);
    expect(Object.keys(outcomes)).toEqual(
      expect.arrayContaining([
        'guarantee insufficient_funds',
        'guarantee budget_exceeded',
        'guarantee not_authorised',
        'redeem ok',
        'redeem already_redeemed',
        'endCheque already_guaranteed',
        'decide ok',
        'decide already_spent',
      ]),
    );
  },
  PATIENCE_MS,
);
