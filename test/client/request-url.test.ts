import { expect, it } from 'vitest';
import { createClient, createOperator } from '../../client/index.js';
import { queryOf } from '../../client/request-url.js';

function recording() {
  const paths = [];
  const fetch = (url) => {
    paths.push(new URL(url).pathname);
    return Response.json({ name: 'bank@bank.test', apiKey: 'key' });
  };
  const options = { url: 'http://127.0.0.1:1', fetch };
  const operator = createOperator({ ...options, operatorKey: 'key' });
  return { paths, operator, client: createClient({ ...options, apiKey: 'key' }) };
}

it("leaves the bank's own realm out of a path, and asks for it once", async () => {
  const { operator, paths } = recording();
  await operator.getPrincipal({ name: 'alice@bank.test' });
  await operator.replaceApiKey({ name: 'bob@bank.test' });
  expect(paths.map((path) => path.replace('/v1/admin/principals/', ''))).toEqual([
    'bank',
    'alice',
    'bob/api-keys',
  ]);
});

it("never takes another realm's principal for the bank's own", async () => {
  const { operator, paths } = recording();
  await expect(operator.replaceApiKey({ name: 'alice@other.test' })).rejects.toMatchObject({
    code: 'not_found',
    facts: { field: 'name' },
  });
  expect(paths).toEqual(['/v1/admin/principals/bank']);
});

it.each(['a/close', 'a%2Fclose', 'a b', 'a?b', 'é', 'a@b@c'])(
  'refuses %s in a path, and sends nothing',
  async (value) => {
    const { operator, client, paths } = recording();
    for (const [call, field] of [
      [operator.getAnyAccount, 'id'],
      [operator.getPrincipal, 'name'],
      [client.getCheque, 'id'],
    ]) {
      await expect(call({ [field]: value })).rejects.toMatchObject({
        code: 'malformed',
        facts: { field },
      });
    }
    expect(paths).toEqual([]);
  },
);

it('spells a query as a signature does', () => {
  expect(queryOf({ search: 'a b+c', limit: 2 })).toBe('search=a%20b%2Bc&limit=2');
});
