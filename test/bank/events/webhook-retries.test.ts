// What follows each answer. The endpoint is a function here, so nothing is sent.
import { beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { deliver, RETRY_DELAYS_SECONDS } from '../../../functions/webhooks/deliver.js';
import { all, openBank } from '../../support/bank.js';

const url = 'http://127.0.0.1/hook';
let bank, shop, event;
beforeAll(async () => {
  bank = await openBank();
});
beforeEach(async () => {
  shop = await bank.person('shop');
  await shop.setWebhook({ url });
  [event] = await all(shop.listEvents());
});

const tryOnce = (post, { tries = 0, chance = 0 } = {}) =>
  deliver({ ...bank.core, db: { ...bank.core.db, random: () => chance } }, post, {
    recipient: shop.name,
    event,
    tries,
  });
const waitAfter = async (answer, options?) =>
  (await tryOnce(async () => answer, options)).waitSeconds;

it.each([
  [500, undefined, 5],
  [429, undefined, 60],
  [502, undefined, 60],
  [504, undefined, 60],
  [429, '20', 20],
  [503, '1', 5],
  [503, '9'.repeat(400), 86_400],
  [503, 'Fri, 01 Jan 2100 00:00:00 GMT', 86_400],
  [503, 'Thu, 01 Jan 2015 00:00:00 GMT', 5],
  [503, 'soon', 5],
])('after %i with Retry-After %s, waits %i seconds', async (status, retryAfter, seconds) => {
  expect(await waitAfter({ status, retryAfter })).toBe(seconds);
});

it('spreads retries by a fifth, and never comes before the time asked for', async () => {
  expect(await waitAfter({ status: 500 }, { tries: 3, chance: 0 })).toBe(600);
  expect(await waitAfter({ status: 500 }, { tries: 3, chance: 1 })).toBe(480);
  expect(await waitAfter({ status: 503, retryAfter: '100' }, { chance: 1 })).toBe(120);
});

it('gives up after the last wait, whatever the endpoint asks', async () => {
  const post = async () => ({ status: 429, retryAfter: '5' });
  const tries = RETRY_DELAYS_SECONDS.length;
  expect(await tryOnce(post, { tries })).toEqual({ outcome: 'given up' });
});

it('sends nothing more after 410 Gone', async () => {
  const post = vi.fn(async () => ({ status: 410 }));
  expect([await tryOnce(post), await tryOnce(post)]).toEqual(
    Array(2).fill({ outcome: 'unwanted' }),
  );
  expect(post).toHaveBeenCalledOnce();
});

it('lets no 410 from an old address disable the webhook that has replaced it', async () => {
  const result = await tryOnce(async () => {
    await shop.deleteWebhook();
    await shop.setWebhook({ url: `${url}/new` });
    return { status: 410 };
  });
  expect(result.outcome).toBe('retry');
  expect(await shop.getWebhook()).toEqual({ url: `${url}/new` });
});
