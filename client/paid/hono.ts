// The entry `countersign/hono`: middleware that sells one response for one cheque. It loads no AWS code.

import type { Context, HonoRequest, MiddlewareHandler } from 'hono';
import { problemResponse } from '../../shared/api/problem-response.js';
import { formatMoney } from '../../shared/saproxy/amounts.js';
import type { Money } from '../../shared/saproxy/money.js';
import { Refusal, refuse } from '../../shared/saproxy/refusal.js';
import { readAmount } from '../input.js';
import { checkOptions } from '../options.js';
import { baseOf } from '../transport.js';
import {
  bindingOf,
  OFFER_HEADER,
  type Offer,
  PAYMENT_HEADER,
  REDEEMED_HEADER,
  referenceOf,
} from './paid-request.js';
import { createTill, type Paid, type TillOptions } from './till.js';

export type { Paid };

type Price = Money | string;

export interface RequirePaymentOptions extends TillOptions {
  /** A function is asked twice for each purchase, and may read the body. */
  price: Price | ((context: Context) => Price | Promise<Price>);
  /** Where customers reach the root of this app. Set it in production; behind a proxy, you must. */
  publicUrl?: string;
  /** The body is held in memory to be hashed. 1 MiB by default. */
  maxBodyBytes?: number;
}

/**
 * Answers 402 with the price until a request comes with its cheque. Then it checks the payment
 * offline, redeems it, and only then lets the handler run, with the payment as `payment`.
 *
 * @example
 * app.get('/forecast', requirePayment({ client, price: '0.05 GBP' }), (c) =>
 *   c.text(`Rain, ${c.var.payment.payer}.`),
 * );
 */
export function requirePayment(
  options: RequirePaymentOptions,
): MiddlewareHandler<{ Variables: { payment: Paid } }> {
  checkOptions(options, 'client price publicUrl maxBodyBytes into roots onUnknownOutcome clock');
  const { price, publicUrl, maxBodyBytes = 1024 * 1024 } = options;
  if (typeof price !== 'function') readAmount(price, 'price');
  if (!(maxBodyBytes >= 0))
    refuse('malformed', 'maxBodyBytes must be 0 or more', { field: 'maxBodyBytes' });
  const base = publicUrl === undefined ? undefined : baseOf(publicUrl, 'publicUrl');
  const till = createTill(options);

  return async (context, next) => {
    if (context.get('payment')) throw new Error('requirePayment is mounted twice on this path');
    const { req } = context;
    const body = await readBody(req, maxBodyBytes);
    if (!body)
      return decline(
        context,
        new Refusal('too_large', `the body has more than ${maxBodyBytes} bytes`),
      );
    const amount = readAmount(typeof price === 'function' ? await price(context) : price, 'price');
    // Forwarding headers are not believed: anyone can send them.
    const { origin, pathname, search } = new URL(req.url);
    const url = (base ?? origin) + pathname + search;
    const binding = bindingOf(req.method, url, body);
    const presented = req.header(PAYMENT_HEADER);
    let paid: Paid;
    try {
      if (!presented) {
        const offer: Offer = { payee: await till.payee(), amount, object: binding.object };
        context.header(OFFER_HEADER, JSON.stringify(offer));
        refuse('payment_required', `this costs ${formatMoney(amount)}, paid to ${offer.payee}`);
      }
      paid = await till.take(presented, binding, amount, referenceOf(req.method, url));
    } catch (error) {
      if (error instanceof Refusal) return decline(context, error);
      throw error;
    }
    context.set('payment', paid);
    await next();
    context.header(REDEEMED_HEADER, paid.cheque);
    // A shared cache would give the next caller what this one paid for.
    if (!context.res.headers.has('Cache-Control')) context.header('Cache-Control', 'no-store');
    return undefined;
  };
}

function decline(context: Context, refusal: Refusal): Response {
  const response = problemResponse(refusal);
  context.header('Cache-Control', 'no-store');
  return context.newResponse(response.body, response);
}

/** Returns nothing for a body over the limit, and leaves any other for the handler to read. */
async function readBody(request: HonoRequest, maxBytes: number): Promise<Uint8Array | undefined> {
  const { method, headers, signal } = request.raw;
  if (method === 'GET' || method === 'HEAD') return new Uint8Array();
  if (Number(headers.get('Content-Length')) > maxBytes) return undefined;
  // Earlier middleware, such as a validator, has read it, and Hono has kept it.
  const stream = request.raw.bodyUsed ? (await request.blob()).stream() : request.raw.body;
  const chunks: Uint8Array[] = [];
  let size = 0;
  const reader = stream?.getReader();
  for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
    size += chunk.value.length;
    if (size > maxBytes) return undefined;
    chunks.push(chunk.value);
  }
  const body = Buffer.concat(chunks);
  request.raw = new Request(request.url, { method, headers, signal, body });
  return body;
}
