import { beforeAll, describe, expect, it } from 'vitest';
import { post } from '../../../functions/bank/accounts/funds.js';
import { MAX_STATEMENT_ENTRIES } from '../../../functions/bank/accounts/statement.js';
import { commit } from '../../../functions/store/commit.js';
import { sha256 } from '../../../shared/saproxy/token.js';
import { all, codeOf, gbp, openBank } from '../../support/bank.js';

let bank;
beforeAll(async () => {
  bank = await openBank();
});

const text = async (person, query) => (await all(person.getStatement(query)))[0].text;
const rowsOf = (csv) =>
  csv
    .trimEnd()
    .split('\r\n')
    .slice(1)
    .map((line) => line.split(','));
const balancesOf = (xml) =>
  [...xml.matchAll(/<Bal>.*?<Cd>(\w+)<.*?<Amt Ccy="\w+">([\d.]+)</g)].map(
    ([, code, amount]) => `${code} ${amount}`,
  );

describe.each([
  ['JPY', ['5000', '1250', '7', '3757']],
  ['GBP', ['50.00', '12.50', '0.07', '37.57']],
  ['KWD', ['5.000', '1.250', '0.007', '3.757']],
])('in %s', (currency, [opening, paid, deposited, closing]) => {
  it('opening balance plus entries is the closing balance, in both formats', async () => {
    const [alice, shop] = [await bank.person('alice'), await bank.person('shop')];
    const id = `${alice.account}.x`;
    await bank.operator.openAccount({ id, holder: alice.name, currency });
    const { id: into } = await bank.operator.openAccount({
      id: `${shop.account}.x`,
      holder: shop.name,
      currency,
    });
    const amount = (minor) => ({ currency, minor });
    await bank.operator.deposit({ id, amount: amount('5000') });
    const from = bank.time().toISOString();
    await shop.redeem({
      bundle: (await alice.pay({ account: id, to: shop.name, amount: amount('1250') })).bundle,
      into,
    });
    await bank.operator.deposit({ id, amount: amount('7') });
    const to = bank.time().toISOString();
    await bank.operator.deposit({ id, amount: amount('999') });

    expect(
      rowsOf(await text(alice, { id, from, to })).map((row) =>
        [row[1], row[5], row[6]].concat(row[2] ? [] : row[7]),
      ),
    ).toEqual([
      ['opening balance', '', '', opening],
      ['cheque', paid, ''],
      ['deposit', '', deposited],
      ['closing balance', '', '', closing],
    ]);
    const xml = await text(alice, { id, from, to, format: 'camt.053' });
    expect(balancesOf(xml)).toEqual([`OPBD ${opening}`, `CLBD ${closing}`]);
    expect(
      [...xml.matchAll(/<Ntry><Amt Ccy="(\w+)">([\d.]+)<\/Amt><CdtDbtInd>(\w+)/g)].map((match) =>
        match.slice(1),
      ),
    ).toEqual([
      [currency, paid, 'DBIT'],
      [currency, deposited, 'CRDT'],
    ]);
  });
});

it('keeps a reference as text in a spreadsheet and in XML', async () => {
  const alice = await bank.person('alice');
  for (const reference of ['=SUM(A1)', ' @cmd', 'a;=1', '<b>&"\u0001請求', 'é'.repeat(256)]) {
    await bank.operator.deposit({ id: alice.account, amount: gbp(1), reference });
  }
  const csv = await text(alice, { id: alice.account });
  expect(csv.startsWith('\ufefftime,')).toBe(true);
  expect(
    rowsOf(csv)
      .slice(1, 5)
      .map((row) => row[4]),
  ).toEqual(["'=SUM(A1)", "' @cmd", '"a;=1"', '"<b>&""\u0001請求"']);
  const xml = await text(alice, { id: alice.account, format: 'camt.053' });
  expect(xml).toContain('<Ustrd>&#60;b&#62;&#38;"\ufffd請求</Ustrd>');
  expect(xml).toContain(`<Ustrd>${'é'.repeat(140)}</Ustrd><Ustrd>${'é'.repeat(116)}</Ustrd>`);
});

it('is provisional until its period has been over for five minutes, and takes a date as a whole day', async () => {
  const alice = await bank.person('alice', { pounds: 5 });
  const query = { id: alice.account, to: bank.time().toISOString() };
  expect(await all(alice.getStatement(query))).toMatchObject([
    { provisional: true, text: expect.stringContaining(',provisional') },
  ]);
  expect(await text(alice, { ...query, format: 'camt.053' })).toContain(
    '<AddtlStmtInf>Provisional',
  );
  bank.advance(301);
  expect(await all(alice.getStatement(query))).toMatchObject([
    { provisional: false, text: expect.not.stringContaining('provisional') },
  ]);
  expect(
    await codeOf(text(alice, { id: alice.account, from: '2027-01-02', to: '2027-01-01' })),
  ).toBe('malformed');
  const day = (await alice.listEntries({ id: alice.account })).items[0].at.slice(0, 10);
  expect(
    rowsOf(await text(alice, { id: alice.account, from: day, to: day })).map((row) => row[7]),
  ).toEqual(['0.00', '5.00', '5.00']);
});

it('refuses to cut a long period short, and gives it in parts that join up and fit one answer', async () => {
  const alice = await bank.person('alice');
  const id = alice.account;
  const count = MAX_STATEMENT_ENTRIES + 50;
  const atMs = bank.clock();
  const longest = {
    type: 'cheque',
    amount: gbp(1),
    reference: '<'.repeat(256),
    atMs,
    from: { account: 'x', holder: 'x'.repeat(129) },
    to: { account: id },
  };
  const credits = Array.from(
    { length: count },
    (_, index) => post({ ...longest, id: sha256(String(index)) })[1],
  );
  while (credits.length > 0) await commit(bank.core.db, credits.splice(0, 100));
  bank.advance(3600);

  const whole = await bank.http('GET', `/v1/accounts/${id}/statement`, { key: alice.apiKey });
  expect(whole.body).toMatchObject({
    code: 'too_large',
    detail: expect.stringContaining('cursor=first'),
  });
  // The second time round starts from checkpoints.
  for (let round = 0; round < 2; round++) {
    const parts = await all(alice.getStatement({ id, format: 'camt.053' }));
    expect(parts.map((part) => balancesOf(part.text))).toEqual([
      ['OPBD 0.00', 'ITBD 2000.00'],
      ['ITBD 2000.00', 'CLBD 2050.00'],
    ]);
    expect(parts.map((part) => part.isLast)).toEqual([false, true]);
    expect(Buffer.byteLength(JSON.stringify(parts[0].text))).toBeLessThan(5_000_000);
  }
});
