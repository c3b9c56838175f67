import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { openTerminal } from '../support/command.js';

// The client's pauses between tries are not what is being tested.
vi.mock('node:timers/promises', () => ({ setTimeout: async () => undefined }));

const { bank, network, must, attempt, json, person, funds, file } = await openTerminal();
const healthy = network.handle;
afterEach(() => {
  network.handle = healthy;
});

/** The bank does the work, and a gateway loses the answer. */
function loseAnswers(path, times = Infinity) {
  let lost = 0;
  network.handle = async (request) => {
    const response = await healthy(request);
    const isLost = request.method === 'POST' && request.url.endsWith(path) && lost++ < times;
    return isLost ? new Response('', { status: 504 }) : response;
  };
}

async function repeatAfterLoss(path, args) {
  loseAnswers(path);
  const first = await attempt`${args}`;
  expect(first.code).toBe(3);
  network.handle = healthy;
  const again = await must`${args} ${/--idempotency-key \S+/.exec(first.stderr)[0].split(' ')}`;
  return again.stderr;
}

describe('after an unknown outcome, the command that is suggested', () => {
  it.each([
    ['hosted', '/cheques'],
    ['hosted', '/guarantees'],
    ['self-held', '/guaranteed-cheques'],
  ])('pays and redeems once, with a %s key and the answer to %s lost', async (custody, path) => {
    const keyFor = async (name) => {
      const pem = file(`${name}-${path.slice(1)}.pem`);
      if (custody === 'hosted') return [];
      await must`key create ${pem}`;
      return ['--key-file', pem];
    };
    const alice = await person('alice', { pounds: 100, key: await keyFor('alice') });
    const shop = await person('shop', { key: await keyFor('shop') });
    const out = file(`${alice}.txt`);
    await repeatAfterLoss(path, ['pay', '30 GBP', '--to', shop, '--out', out, '-p', alice]);
    expect(await funds(alice)).toEqual([100, 30]);
    expect((await json`list cheques -p ${alice}`).items).toHaveLength(1);

    expect(await repeatAfterLoss('/redemptions', ['redeem', out, '-p', shop])).toContain(
      'done before',
    );
    expect(await funds(shop)).toEqual([30, 0]);
  });

  it('deposits and withdraws once', async () => {
    const alice = await person('alice');
    await repeatAfterLoss('/deposits', ['deposit', '70 GBP', '--account', alice]);
    await repeatAfterLoss('/withdrawals', ['withdraw', '20 GBP', '--account', alice]);
    expect(await funds(alice)).toEqual([50, 0]);
  });
});

describe('an API key that is shown once', () => {
  const works = async (apiKey) =>
    (await bank.http('GET', '/v1/me', { key: apiKey })).status === 200;

  it('is replaced when the answer that held it is lost', async () => {
    loseAnswers('/principals', 1);
    expect(await works((await must`enrol lost`).out)).toBe(true);
  });

  it('is not asked for when it could not be kept', async () => {
    const taken = file('taken.pem');
    writeFileSync(taken, 'a key');
    for (const out of [taken, file('no/such/folder')]) {
      expect((await attempt`enrol careful --out ${out}`).code).toBe(2);
    }
    expect(readFileSync(taken, 'utf8')).toBe('a key');
    expect((await attempt`certificate show careful`).stderr).toContain('not_found');
  });

  it('is printed if its file can no longer be made', async () => {
    const out = file('raced.key');
    network.handle = (request) => {
      writeFileSync(out, 'something else');
      return healthy(request);
    };
    expect(await works((await must`enrol raced --out ${out}`).out)).toBe(true);
    expect(readFileSync(out, 'utf8')).toBe('something else');
  });

  it('is not printed once it is in a file that only its owner can read', async () => {
    const out = file('quiet.key');
    const { stdout, stderr } = await must`enrol quiet --out ${out} --json`;
    expect(stdout + stderr).not.toContain('cs_');
    expect(statSync(out).mode & 0o777).toBe(0o600);
    expect(await works(readFileSync(out, 'utf8').trim())).toBe(true);
  });
});

it('moves no money when --out cannot be written, and leaves no file when the bank refuses', async () => {
  const [alice, shop] = [await person('alice', { pounds: 10 }), await person('shop')];
  expect((await attempt`pay 5 GBP --to ${shop} --out ${file('no/cheque')} -p ${alice}`).code).toBe(
    2,
  );
  expect((await attempt`pay 50 GBP --to ${shop} --out ${file('big')} -p ${alice}`).code).toBe(1);
  expect([existsSync(file('big')), await funds(alice)]).toEqual([false, [10, 0]]);
});
