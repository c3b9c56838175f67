import { expect, it } from 'vitest';
import { Setback } from '../../../functions/store/engine.js';
import { openBank } from '../../support/bank.js';

it('is healthy only while the database answers', async () => {
  let isDown = false;
  const wrap = (engine) => ({
    ...engine,
    read: (keys) => (isDown ? Promise.reject(new Setback('unknown')) : engine.read(keys)),
  });
  const bank = await openBank({ wrap });
  bank.core.db.sleep = async () => {};
  expect(await bank.client().health()).toEqual({ status: 'ok' });
  isDown = true;
  expect(await bank.http('GET', '/health')).toMatchObject({ status: 503 });
});

it('leads from / to the console', async () => {
  const { status, headers } = await (await openBank()).http('GET', '/');
  expect([status, headers.get('location')]).toEqual([302, '/console']);
});
