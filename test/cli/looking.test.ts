import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { openTerminal } from '../support/command.js';

const { url, network, must, attempt, json, using, person, file } = await openTerminal();
const [alice, shop] = [await person('alice', { pounds: 100 }), await person('shop')];
const roots = file('roots.json');
await must`roots --out ${roots}`;

it("lets nobody else's text drive the terminal, and keeps it exact in JSON and in files", async () => {
  const reference = 'a\x1b[2J\x9b1m\u202e\nforged line';
  const { out: bundle } =
    await must`pay 1 GBP --to ${shop} --reference ${reference} --out - -p ${alice}`;
  await must`redeem ${bundle} -p ${shop}`;
  const terminal = using({ isTTY: true });
  for (const command of [
    ['show', bundle, '-p', shop],
    ['show', bundle, '-p', shop, '--json'],
    ['inspect', bundle],
    ['verify', bundle, '--roots', roots, '--payee', shop],
    ['list', 'cheques', '--received', '-p', shop],
    ['list', 'entries', '--account', shop, '-p', shop],
    ['events', '-p', shop],
    ['statement', shop, '-p', shop],
  ]) {
    const { stdout } = await terminal`${command}`;
    expect(stdout, command[0]).toContain('a\\u001b[2J\\u009b1m\\u202e');
    expect(stdout, command[0]).not.toMatch(/[^\P{Cc}\n]|\u202e|^forged/mu);
  }
  expect((await json`show ${bundle} -p ${shop}`).reference).toBe(reference);
  expect((await must`statement ${shop} -p ${shop}`).stdout).toContain(reference);
});

it('says when a list goes on', async () => {
  const payer = await person('payer');
  for (const pounds of [1, 2, 3]) await must`write ${pounds} GBP --to ${shop} -p ${payer}`;
  const cut = await must`list cheques --limit 2 -p ${payer}`;
  expect([cut.out.split('\n').length, cut.stderr]).toEqual([3, expect.stringContaining('--all')]);
  expect(await json`list cheques --limit 3 -p ${payer}`).toMatchObject({ hasMore: false });
  expect((await json`list cheques --limit 1 --all -p ${payer}`).items).toHaveLength(3);
});

it('reads events from where it left off', async () => {
  const name = await person('reader', { pounds: 1 });
  const { out } = await must`events --after 1 --json -p ${name}`;
  expect(out.split('\n').map((line) => JSON.parse(line).type)).toEqual([
    'account.opened',
    'account.deposited',
  ]);
});

it('sets, shows and removes a webhook', async () => {
  const hook = `${url}/events`;
  expect((await must`webhook set ${hook} -p ${shop}`).out).toMatch(/^whsec_\S+$/);
  expect((await must`webhook show -p ${shop}`).out).toBe(hook);
  await must`webhook remove -p ${shop}`;
  expect((await attempt`webhook show -p ${shop}`).code).toBe(1);
});

it('asks which account, when there are two in the currency', async () => {
  const name = await person('two', { pounds: 5 });
  await must`account open Spare --holder ${name} --currency gbp`;
  expect((await attempt`pay 1 GBP --to ${shop} -p ${name}`).stderr).toMatch(
    /several accounts in GBP \(.*spare/,
  );
  await must`account close spare`;
  await must`account freeze ${name}`;
  expect((await attempt`pay 1 GBP --to ${shop} -p ${name}`).stderr).toContain('account_frozen');
  await must`account unfreeze ${name}`;
  await must`pay 1 GBP --to ${shop} -p ${name}`;
  expect((await must`balance -p ${name}`).out).toMatch(/5.00 GBP +1.00 GBP +4.00 GBP/);
});

describe('inspect', () => {
  it('marks the token that fails, offline', async () => {
    const { bundle, cheque } = await json`pay 2 GBP --to ${shop} -p ${alice}`;
    expect((await attempt`inspect ${bundle} --roots ${roots}`).code).toBe(0);
    const late = await attempt`inspect ${bundle} --roots ${roots} --at 2999-01-01`;
    expect([late.code, late.out]).toEqual([1, expect.stringContaining('✗ expired')]);

    const [guarantee, ...rest] = bundle.split('~');
    const { out: own } = await must`write 3 GBP --to ${shop} --out - -p ${alice}`;
    const signature = own.split('~')[0].split('.')[2];
    const isCheque = (text) => Buffer.from(text.split('.')[1], 'base64url').includes('"cheque"');
    const forged = [
      guarantee,
      ...rest.map((text) => (isCheque(text) ? text.replace(/[^.]*$/, signature) : text)),
    ];
    const { out } = await attempt`inspect ${forged.join('~')} --roots ${roots}`;
    expect(out).toMatch(new RegExp(`cheque ${cheque.slice(0, 8)}.*\n.*\n.*✗ bad_signature`));
  });

  it('learns of a revocation only from the bank, and says when it has checked nothing', async () => {
    const { out: grant } = await must`grant --to ${shop} --account ${alice} --out - -p ${alice}`;
    await must`revoke ${grant} -p ${alice}`;
    expect((await attempt`inspect ${grant} --roots ${roots}`).code).toBe(0);
    expect((await must`inspect ${grant}`).stderr).toContain('No signature was checked');
    expect((await attempt`inspect ${grant} --online -p ${alice}`).out).toContain('✗ revoked');
  });
});

describe('a statement in several parts', () => {
  /** The bank splits at thousands of entries, so here its one answer is given as three parts. */
  async function inParts(work, { failAt = '' } = {}) {
    const healthy = network.handle;
    network.handle = async (request) => {
      const url = new URL(request.url);
      const cursor = url.searchParams.get('cursor');
      url.searchParams.set('cursor', 'first');
      const response = await healthy(
        new Request(url, { headers: cursor === failAt ? {} : request.headers }),
      );
      const next = { first: 'second', second: 'third' }[cursor];
      if (next) response.headers.set('Countersign-Next-Cursor', next);
      return response;
    };
    return work().finally(() => {
      network.handle = healthy;
    });
  }

  it('is one CSV file, with one heading', async () => {
    await inParts(() => must`statement ${alice} --out ${file('all.csv')} -p ${alice}`);
    const text = readFileSync(file('all.csv'), 'utf8');
    expect(
      [/\ufeff/g, /time,type/g, /opening balance/g].map((mark) => text.match(mark).length),
    ).toEqual([1, 1, 3]);
  });

  it('is a camt.053 file for each part, and never several documents in one stream', async () => {
    const { files } = await inParts(
      () => json`statement ${alice} --format camt.053 --out ${file('s.xml')} -p ${alice}`,
    );
    expect(files).toEqual(['s.xml', 's-2.xml', 's-3.xml'].map(file));
    for (const path of files) expect(readFileSync(path, 'utf8').match(/<\?xml/g)).toHaveLength(1);
    expect(
      await inParts(() => attempt`statement ${alice} --format camt.053 -p ${alice}`),
    ).toMatchObject({ code: 2, stdout: '' });
  });

  it('is not written at all if a part cannot be had', async () => {
    const { code } = await inParts(
      () => attempt`statement ${alice} --out ${file('cut.csv')} -p ${alice}`,
      { failAt: 'third' },
    );
    expect([code, existsSync(file('cut.csv'))]).toEqual([1, false]);
  });
});
