import { beforeEach, describe, expect, it } from 'vitest';
import { idOf } from '../../../client/index.js';
import { keys } from '../../../functions/store/layout.js';
import { all, codeOf, openBank } from '../../support/bank.js';
import { itemsIn } from '../../support/table.js';
import { editor } from '../../support/tampering.js';

const ANN = {
  displayName: 'Ann Ōtani',
  email: 'Ann@Example.com',
  externalId: 'C-17',
  callsPerSecond: 50,
};
let bank, operator, ann;
beforeEach(async () => {
  bank = await openBank();
  operator = bank.operator;
  ann = bank.client({ apiKey: (await operator.enrol({ name: 'ann', ...ANN })).apiKey });
});

const found = async (search, limit) =>
  (await all(operator.listPrincipals({ search, limit }))).map(({ name }) => name.split('@')[0]);

describe('a profile', () => {
  it('keeps a field that is left out, and clears one that is null', async () => {
    expect(await operator.getPrincipal({ name: 'ann' })).toMatchObject(ANN);
    const changed = await operator.updatePrincipal({
      name: 'ann',
      displayName: 'Mrs Lee',
      email: null,
    });
    expect(changed).toMatchObject({
      displayName: 'Mrs Lee',
      externalId: 'C-17',
      callsPerSecond: 50,
    });
    expect(changed).not.toHaveProperty('email');
    expect([await found('Ann Ō'), await found(ANN.email), await found('mrs')]).toEqual([
      [],
      [],
      ['ann'],
    ]);
    await operator.updatePrincipal({ name: 'ann', displayName: 'Mrs Lee' });
    const events = (await all(ann.listEvents())).map(({ type }) => type);
    expect(events).toEqual(['principal.certified', 'principal.display_name_changed']);
  });

  it('outlasts a new key and a new certificate', async () => {
    expect(await operator.replaceApiKey({ name: 'ann' })).toMatchObject(ANN);
    expect(await operator.recertify({ name: 'ann', rotate: true })).toMatchObject(ANN);
  });

  it('may share an email, but not an external id, and a refusal makes no key', async () => {
    await operator.enrol({ name: 'bot', email: ANN.email, externalId: 'c-17' });
    expect(await found('ann@example.com')).toEqual(['ann', 'bot']);
    const refusal = {
      code: 'already_exists',
      facts: { field: 'externalId' },
      message: expect.stringContaining('ann@'),
    };
    await expect(operator.enrol({ name: 'twin', externalId: 'C-17' })).rejects.toMatchObject(
      refusal,
    );
    await expect(
      operator.updatePrincipal({ name: 'bot', externalId: 'C-17' }),
    ).rejects.toMatchObject(refusal);
    await expect(operator.enrol({ name: 'ann', ...ANN })).rejects.toMatchObject({
      facts: { field: 'name' },
    });
    expect((await itemsIn(bank.engine)).filter(({ pk }) => pk.includes('twin'))).toEqual([]);

    await operator.updatePrincipal({ name: 'ann', externalId: null });
    await operator.updatePrincipal({ name: 'bot', externalId: 'C-17' });
    expect([await found('C-17'), await found('c-17')]).toEqual([['bot'], []]);
  });

  it('gives an external id to one of those who race for it', async () => {
    const codes = ['a', 'b', 'c', 'd'].map((name) =>
      codeOf(operator.enrol({ name, externalId: 'X' })),
    );
    expect((await Promise.all(codes)).sort()).toEqual([...Array(3).fill('already_exists'), 'ok']);
  });

  it.each(['李 小龍', 'مريم\u200f', 'می\u200cخواهم', '👩‍⚕️ Dr <b>&"', '=1+1'])(
    'keeps %s as it is',
    async (displayName) => {
      await operator.updatePrincipal({ name: 'ann', displayName });
      expect((await ann.me()).displayName).toBe(displayName);
      expect(await found([...displayName][0])).toEqual(['ann']);
    },
  );

  it.each([
    ...[
      '',
      ' ',
      ' Ann',
      '\u200b',
      'a\nb',
      'a\u001b[2J',
      'a\u0085b',
      'a\u2028b',
      'a\u202eb',
      'a\u2066b',
      'x'.repeat(141),
    ].map((text) => ['displayName', text]),
    ['email', 'ann'],
    ['email', 'a\u202e@b'],
    ['externalId', 'a\tb'],
    ['callsPerSecond', 0],
    ['callsPerSecond', 1.5],
  ])('refuses the %s %j', async (field, value) => {
    const refusal = { code: 'malformed', facts: { field } };
    await expect(operator.updatePrincipal({ name: 'ann', [field]: value })).rejects.toMatchObject(
      refusal,
    );
    await expect(operator.enrol({ name: 'new', [field]: value })).rejects.toMatchObject(refusal);
  });

  it("is not for the service's own principals, which are known by name and not by lacking a key", async () => {
    expect(await codeOf(operator.updatePrincipal({ name: 'bank', displayName: 'B' }))).toBe(
      'malformed',
    );
    const table = await editor(bank);
    await table.change(table.get(keys.principal('ann@bank.test')), { apiKeyHash: undefined });
    expect(await codeOf(operator.openAccount({ id: 'ann', holder: 'ann', currency: 'GBP' }))).toBe(
      'ok',
    );
  });
});

describe('a search', () => {
  it('goes by the start of either name, in any case, and shows each principal once', async () => {
    await operator.enrol({ name: 'annex', displayName: 'Anna’s Annex', externalId: 'ann' });
    await operator.enrol({ name: 'zed', displayName: 'ANNE Zed' });
    await operator.enrol({ name: 'joanne', displayName: 'Οδυσσεύς' });
    for (const limit of [1, 2, 25]) {
      expect(await found(undefined, limit)).toEqual(['ann', 'annex', 'joanne', 'zed']);
      expect((await found('Ann', limit)).sort()).toEqual(['ann', 'annex', 'zed']);
      expect((await found('ann', limit)).sort()).toEqual(['ann', 'annex', 'zed']);
    }
    expect(await found('ann@bank.test')).toEqual(['ann']);
    expect(await found('ann o\u0304')).toEqual(['ann']);
    expect(await found('ΟΔΥΣ')).toEqual(['joanne']);
  });

  it('takes an email or an external id only whole', async () => {
    const searches = ['ann@example.com', 'C-17', 'ann@example', 'C-1', '~', '#'];
    expect(await Promise.all(searches.map((each) => found(each)))).toEqual([
      ['ann'],
      ['ann'],
      [],
      [],
      [],
      [],
    ]);
  });

  it('tells apart long names that start alike, and pages through them', async () => {
    const start = '株式会社'.repeat(30);
    const names = ['a', 'b'].map((letter) => letter.repeat(64));
    for (const name of names) await operator.enrol({ name, displayName: start + name[0] });
    expect([await found(start, 1), await found(`${start}b`)]).toEqual([names, [names[1]]]);
  });
});

it('gives a principal the display names that it asks for by name, and nothing else', async () => {
  const bob = await bank.person('bob');
  expect(
    await bob.getDisplayNames({ names: `Ann,ann@bank.test,${bob.name},nobody,ann@other.test` }),
  ).toEqual({
    items: [{ name: 'ann@bank.test', displayName: ANN.displayName }],
  });
  for (const names of ['', 'a*', Array(51).fill('ann').join()])
    expect(await codeOf(bob.getDisplayNames({ names }))).toBe('malformed');
  expect(JSON.stringify([await ann.me(), await ann.listEvents()])).not.toMatch(/Example\.com|C-17/);
});

it('lists earlier certificates, so that one of a replaced key can be revoked', async () => {
  const first = idOf((await ann.me()).certificate);
  await operator.recertify({ name: 'ann' });
  const newest = idOf((await operator.recertify({ name: 'ann', rotate: true })).certificate);
  const list = () => all(operator.listCertificates({ name: 'ann' }));
  await operator.revokeCertificate({ target: (await list())[1].id });
  expect(await list()).toMatchObject([
    { id: newest, status: 'active', current: true },
    { status: 'revoked', current: false },
    { id: first, status: 'revoked', current: false },
  ]);
});
