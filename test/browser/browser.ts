// A bank on a loopback port, and Chromium to visit it. Every visit is watched for breaches of the
// content security policy, for uncaught errors and for requests to anywhere else.
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { serve } from '@hono/node-server';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, expect } from 'vitest';
import { gbp, openBank } from '../support/bank.js';

const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'));
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) throw new Error('Install chromium, or set CHROMIUM to the path of a Chrome.');
  return found;
}

export async function openConsole() {
  const bank = await openBank();
  const server = serve({ fetch: bank.app.fetch, hostname: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  const browser = await chromium.launch({ executablePath: findChromium(), args: OFFLINE });
  const faults = [];
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    expect(faults.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await browser.close();
    server.close();
  });

  /** A new browser profile, with a blank page. */
  async function newPage(options = {}) {
    const context = await browser.newContext({ timezoneId: 'Europe/London', ...options });
    context.setDefaultTimeout(60_000);
    context.on('weberror', (fault) => faults.push(String(fault.error())));
    context.on('request', (request) => {
      if (new URL(request.url()).origin !== origin) faults.push(request.url());
    });
    await context.exposeFunction('noteViolation', (directive) => faults.push(directive));
    await context.addInitScript(() =>
      addEventListener('securitypolicyviolation', (event) =>
        noteViolation(event.violatedDirective),
      ),
    );
    return context.newPage();
  }

  async function signIn(person, hash = '', options = {}) {
    const page = await newPage(options);
    await page.goto(`${origin}/console${hash}`);
    await page.getByLabel('API key').fill(person.apiKey);
    await press(page, 'Sign in');
    await page.getByRole('button', { name: 'Sign out' }).waitFor();
    return page;
  }

  /** A company whose account pays only when two of its directors agree. */
  async function company({ secondKey = 'hosted' } = {}) {
    const acme = await bank.person('acme', { pounds: 10_000 });
    const dana = await bank.person('dana');
    const erik = await bank.person('erik', { key: secondKey });
    const shop = await bank.person('shop');
    for (const { name } of [dana, erik]) await acme.assignRole({ to: name, role: 'director' });
    const directors = { atLeast: 2, of: [{ role: 'director', by: acme.name }] };
    await bank.operator.setAccountPolicy({
      id: acme.account,
      rules: [{ actions: ['pay'], require: directors }],
    });
    const propose = (reference) =>
      dana.writeCheque({ account: acme.account, to: shop.name, amount: gbp(2400), reference });
    return { acme, dana, erik, shop, directors, propose };
  }

  return { bank, origin, faults, newPage, signIn, company };
}

export const press = (scope, name) => scope.getByRole('button', { name, exact: true }).click();

export const follow = (scope, name) => scope.getByRole('link', { name }).click();

/** Waits until the text is on show, and fails if it never is. */
export const sees = (scope, text) => scope.getByText(text).first().waitFor();

/** The label and value of each fact in part of a page. */
export async function factsIn(scope) {
  await scope.locator('dt').first().waitFor();
  const labels = await scope.locator('dt').allTextContents();
  const values = await scope.locator('dd').allTextContents();
  return Object.fromEntries(labels.map((label, index) => [label, values[index]]));
}

/** Fills in the form for a cheque, as far as its confirmation. */
export async function draft(page, fields) {
  for (const [label, value] of Object.entries(fields))
    await page.getByLabel(label, { exact: true }).fill(value);
  await press(page, 'Review cheque');
  return page.getByRole('dialog');
}

const settled = (page) => page.waitForFunction(() => !document.querySelector('.loading'));

/** Everything that axe objects to, however minor. */
export async function barriers(page) {
  await settled(page);
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run());
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}
