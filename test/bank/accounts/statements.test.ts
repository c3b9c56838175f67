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
      [...xml.matchAll(/<\/NtryRef><Amt Ccy="(\w+)">([\d.]+)<\/Amt><CdtDbtInd>(\w+)/g)].map(
        (match) => match.slice(1),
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
  expect(xml).toContain(`<AddtlNtryInf>Deposit: ${'é'.repeat(60)}…<`);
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

describe('for an importer', () => {
  const valuesOf = (xml, pattern) =>
    [...xml.matchAll(new RegExp(`${pattern}([^<]+)`, 'g'))].map(([, value]) => value);
  let alice, day, nextDay, camt;
  beforeAll(async () => {
    bank.advance(86_400 - (Math.floor(bank.clock() / 1000) % 86_400));
    [day, nextDay] = [0, 86_400].map((seconds) => bank.time(seconds).toISOString().slice(0, 10));
    alice = await bank.person('alice', { pounds: 5 });
    camt = (query) => text(alice, { id: alice.account, format: 'camt.053', ...query });
  });

  it('dates entries and balances by the day, and closes on the last day of the period', async () => {
    const xml = await camt({ from: day, to: day });
    expect(valuesOf(xml, '<BookgDt><Dt>')).toEqual([day]);
    expect(valuesOf(xml, '<ValDt><Dt>')).toEqual([day]);
    expect(valuesOf(xml, '<Dt><Dt>')).toEqual([day, day]);
    expect(valuesOf(xml, '<ToDtTm>')).toEqual([`${day}T23:59:59.999Z`]);
    const csv = await text(alice, { id: alice.account, from: day, to: day });
    expect(rowsOf(csv).at(-1)[0]).toBe(`${day}T23:59:59.999Z`);
  });

  it('labels a deposit in words, keeps its whole id, and identifies the bank', async () => {
    const xml = await camt();
    const [{ id }] = (await alice.listEntries({ id: alice.account })).items;
    expect(valuesOf(xml, '<AddtlNtryInf>')).toEqual(['Deposit']);
    expect(valuesOf(xml, '<Dbtr><Pty><Nm>')).toEqual(['bank.test']);
    expect(valuesOf(xml, '<AddtlTxInf>')).toEqual([`Deposit ${id}`]);
    expect(valuesOf(xml, '<(?:NtryRef|AcctSvcrRef|Ref)>')).toEqual(Array(4).fill(id.slice(0, 32)));
    expect(valuesOf(xml, '<Svcr>.*<Othr><Id>')).toEqual(['bank.test']);
  });

  it('keeps its id until it gains an entry, and an entry keeps its reference in any period', async () => {
    const idsOf = (xml) => valuesOf(xml, '(?:<MsgId>|<Stmt>\\s*<Id>)');
    const early = await camt({ from: day, to: day });
    expect(idsOf(await camt())).toEqual(idsOf(await camt()));
    await bank.operator.deposit({ id: alice.account, amount: gbp(5) });
    const whole = await camt({ from: day, to: day });
    expect(idsOf(whole)).toHaveLength(2);
    expect(idsOf(whole)).not.toContain(idsOf(early)[1]);

    bank.advance(86_400);
    await bank.operator.deposit({ id: alice.account, amount: gbp(5) });
    expect(idsOf(await camt({ from: day, to: day }))).toEqual(idsOf(whole));
    const references = valuesOf(await camt({ from: day, to: nextDay }), '<NtryRef>');
    expect(new Set(references).size).toBe(3);
    expect(references.slice(0, 2)).toEqual(valuesOf(whole, '<NtryRef>'));
  });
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
