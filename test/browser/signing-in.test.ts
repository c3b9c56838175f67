import { expect, it } from 'vitest';
import {
  barriersInBoth,
  draft,
  enterKey,
  faulted,
  follow,
  openConsole,
  press,
  sees,
  visit,
} from './browser.js';

const { bank, origin, faults, newPage, signIn } = await openConsole();

it('serves every tab with one sign-in, leaves nothing behind, and signs them all out', async () => {
  const alice = await bank.person('alice');
  const page = await signIn(alice);
  await page.reload();
  await sees(page, alice.name);
  const other = await page.context().newPage();
  await other.goto(`${origin}/console`);
  await sees(other, alice.name);
  expect(await page.context().storageState({ indexedDB: true })).toEqual({
    cookies: [],
    origins: [],
  });
  expect(page.url() + (await page.content())).not.toContain(alice.apiKey);

  await press(page, 'Sign out');
  for (const tab of [page, other]) {
    await sees(tab, 'Use an API key');
    expect(await tab.evaluate(() => sessionStorage.length)).toBe(0);
  }
  await enterKey(other, alice.apiKey);
  await sees(page, alice.name);
});

it('says so when a key is wrong, and offers no demo where there is none', async () => {
  const page = await newPage();
  for (const key of [`cs_alice_${'0'.repeat(64)}`, 'clé secrète']) {
    await page.goto(`${origin}/console`);
    await enterKey(page, key);
    await faulted(page, 'API key', 'The bank does not know that key');
  }
  expect(await barriersInBoth(page)).toEqual([]);
  expect(await page.getByRole('button').allTextContents()).toEqual([
    'Sign in with a passkey',
    'Sign in',
  ]);
});

it('asks for the new key when the key is replaced', async () => {
  const alice = await bank.person('alice');
  const page = await signIn(alice);
  await sees(page, 'Held for cheques');
  const { apiKey } = await bank.operator.replaceApiKey({ name: alice.name });
  await visit(page, '#/grants');
  await sees(page.getByRole('dialog'), 'no longer accepted');
  expect(await page.evaluate(() => sessionStorage.length)).toBe(0);
  await draft(page, { 'API key': apiKey }, 'Sign in');
  await sees(page, 'No allowances given');
});

it("switches between a demo's principals", async () => {
  const [alice, shop] = [await bank.person('alice'), await bank.person('shop')];
  const principals = [alice, shop].map(({ name, apiKey }) => ({ name, apiKey }));
  const page = await newPage();
  await page.route('**/console/demo.json', (route) => route.fulfill({ json: { principals } }));
  await page.goto(`${origin}/console`);
  await press(page, alice.name);
  await follow(page, alice.account);
  await sees(page, 'No entries yet');
  await page.getByLabel('acting as').selectOption(shop.name);
  await page.getByRole('heading', { name: shop.account }).waitFor();
  expect(await barriersInBoth(page)).toEqual([]);
});

it('runs under a policy that the browser enforces', async () => {
  const page = await signIn(await bank.person('alice'));
  const setMarkup = () => {
    document.body.innerHTML = '<b>markup</b>';
  };
  await expect(page.evaluate(setMarkup)).rejects.toThrow('TrustedHTML');
  await expect.poll(() => faults.length, { timeout: 60_000 }).toBe(1);
  expect(faults.splice(0)).toEqual(['require-trusted-types-for']);
});
