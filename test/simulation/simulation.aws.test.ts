import { expect, it } from 'vitest';
import { newEngine } from '../support/table.js';
import { simulate } from './simulate.js';

it('loses no money on DynamoDB Local', { timeout: 900_000 }, async () => {
  const { audit, outcomes } = await simulate({
    engine: await newEngine(),
    seed: 2,
    operations: 400,
  });
  expect(audit).toMatchObject({ ok: true, inUse: [] });
  expect(outcomes['redeem ok']).toBeGreaterThan(0);
});
