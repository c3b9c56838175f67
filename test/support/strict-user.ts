// Never run: compiled against the built package, to hold its types to what a user would write.

import { createServer } from 'node:http';
import { x402Client } from '@x402/core/client';
import { x402ResourceServer } from '@x402/core/server';
import { createClient, createOperator, type Money, type Policy, type Rights } from 'countersign';
import { requirePayment } from 'countersign/hono';
import { type Paid, requirePayment as requireInNode } from 'countersign/node';
import { clientScheme, facilitator, networkOf, serverScheme } from 'countersign/x402';
import express, { type Request } from 'express';
import { Hono } from 'hono';

export const client = createClient({ url: '', apiKey: process.env.API_KEY });
export const operator = createOperator({ url: '' });
declare const id: string;
declare const either: { cheque: string } | { bundle: string };
declare const rights: Rights;
declare const policy: Policy;

// Each arm of a union, and a value that is itself a union.
await client.guarantee(either);
await client.redeem({ ...either, amount: '1 GBP' });
await client.consent({ cheque: id, expiresAt: new Date() });
await client.consent({ objective: id });
await client.consent({ server: 'ward', object: 'x', rights: { actions: ['a'], amount: '1 GBP' } });
await client.revoke({ target: id });
await client.writeCheque({ bundle: id });
await client.grant({ to: { role: 'a', by: 'b' }, object: 'x', rights, details: { amount: 'a' } });
await operator.setAccountPolicy({ id, ...policy });
await operator.freezeAccount({ id });

const constant = { actions: ['pay'], budget: '5 GBP', payees: ['shop'] } as const;
await client.grant({ to: 'agent', object: 'x', rights: constant });

// What comes back can be sent again, and can be exported.
export const cheque = await client.getCheque({ id });
export const paid = await client.pay({ account: id, to: cheque.from, amount: cheque.amount });
export const replayed: boolean = paid.replayed ?? false;
export const entries = client.listEntries({ id });
export const amounts: Money[] = (await entries).items.map(({ amount }) => amount);
export const paying: typeof fetch = client.payingFetch({ account: id, ceiling: cheque.amount });

export const app = new Hono<{ Variables: { user: string } }>().get(
  '/:city',
  requirePayment({ client, price: (c) => (c.req.query('days') ? '2 GBP' : '1 GBP') }),
  (c) => c.text(c.var.payment.payer + c.var.user + c.req.param('city').length),
);

const byDays = requireInNode({
  client,
  price: (req: Request) => (req.query.days ? '2 GBP' : '1 GBP'),
});
const fixed = requireInNode({ client, price: '1 GBP', refundOnFailure: true });
express().get('/:city', byDays, (req, res) => res.send(req.payment?.payer));
express().get('/:city', fixed, (req, res) => res.send(req.params.city.length));
const meter = (payment?: Paid) => payment?.refund('1 GBP');
createServer((req, res) => fixed(req, res, () => meter(req.payment)));

const network = networkOf('bank.test');
new x402Client().register(network, clientScheme(client, { account: id }));
new x402ResourceServer(facilitator(client)).register(network, serverScheme(client));

// @ts-expect-error A number has no currency.
await client.pay({ account: id, to: 'shop', amount: 5 });
// @ts-expect-error A misspelt field.
await client.writeCheque({ account: id, to: 'shop', amount: '5 GBP', expires: new Date() });
// @ts-expect-error No arm of the union is whole.
await client.consent({ server: 'ward' });
// @ts-expect-error The id is needed.
await client.getAccount();
// @ts-expect-error Not a direction.
await client.listCheques({ direction: 'given' });
// @ts-expect-error A ceiling is needed.
client.payingFetch({ account: id });
// @ts-expect-error An operator's method.
client.deposit;
