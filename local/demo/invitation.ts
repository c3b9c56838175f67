// What `serve --demo` leaves for a visitor to try, with curl and in the web console.
import type { Hono } from 'hono';
import { formatMoney } from '../../shared/saproxy/amounts.js';
import { accountObject } from '../../shared/saproxy/claims.js';
import { realmOf } from '../../shared/saproxy/party.js';
import type { Cast, Player } from './cast.js';
import { type Say, step } from './story.js';

export async function inviteToTry(url: string, cast: Cast, say: Say): Promise<void> {
  await offerCurl(url, cast, say);
  await offerConsole(url, cast, say);
}

async function offerCurl(url: string, { players: { alice, shop } }: Cast, say: Say): Promise<void> {
  const fields = { account: alice.account, to: shop.name };
  const { id: cheque, amount } = await alice.client.writeCheque({ ...fields, amount: '20.00 GBP' });
  const curl = ({ apiKey }: Player, path: string, body?: object): string =>
    `curl -s -w '\\n' ${url}${path} -H 'Authorization: Bearer ${apiKey}'` +
    (body ? ` -H 'Content-Type: application/json' -d '${JSON.stringify(body)}'` : '');
  say(
    '',
    `Your turn: Alice has signed another cheque, for ${formatMoney(amount)}. In another terminal,`,
    '',
    'have it guaranteed:',
    curl(alice, '/v1/guarantees', { cheque }),
    '',
    'redeem it as the shop:',
    curl(shop, '/v1/redemptions', { cheque }),
    '',
    'see her balance:',
    curl(alice, `/v1/accounts/${alice.account}`),
    '',
    'and write one more:',
    curl(alice, '/v1/cheques', { ...fields, amount }),
  );
}

async function offerConsole(url: string, { operator, players }: Cast, say: Say): Promise<void> {
  const { alice, shop, acme, dana, erik } = players;
  const director = { role: 'director', by: acme.name };
  await operator.deposit({ id: acme.account, amount: '10000.00 GBP' });
  await operator.setAccountPolicy({
    id: acme.account,
    rules: [
      { actions: ['pay'], require: { atLeast: 2, of: [director] } },
      { actions: ['read'], require: director },
    ],
  });
  for (const { name } of [dana, erik]) await acme.client.assignRole({ to: name, role: 'director' });
  const cheque = await dana.client.writeCheque({
    account: acme.account,
    to: shop.name,
    amount: '2400.00 GBP',
    reference: 'invoice 1042',
  });
  const budget = '100.00 GBP';
  await alice.client.grant({
    to: dana.name,
    object: accountObject(alice.account, realmOf(alice.name)),
    rights: { actions: ['pay'], amount: '25.00 GBP', budget, payees: [shop.name] },
  });
  step(say, `Or open ${url}/console, where you can be any of these people:`, [
    `${acme.name} pays only when two of its directors agree, and either can see its account.`,
    `${dana.name}, a director, has signed its cheque for ${formatMoney(cheque.amount)}.`,
    `${erik.name}, the other, has yet to consent.`,
    `${alice.name} has granted ${dana.name} a budget of ${budget} to spend at the shop.`,
  ]);
}

/** Hands the demo's keys to the console. */
export function castRoute(
  shown: () => { url: string; cast: Cast } | undefined,
): (app: Hono) => void {
  return (app) =>
    app.get('/console/demo.json', (context) => {
      const showing = shown();
      // Another site can point its own name at 127.0.0.1, but the browser then sends that name.
      if (!showing || context.req.header('Host') !== new URL(showing.url).host) {
        return context.notFound();
      }
      const principals = Object.values(showing.cast.players).map(({ name, apiKey }) => ({
        name,
        apiKey,
      }));
      context.header('Cache-Control', 'no-store');
      context.header('X-Content-Type-Options', 'nosniff');
      return context.json({ principals });
    });
}
