// The entry `countersign/node`: the same sale as `countersign/hono`, for Express and `node:http`.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Refusal } from '../../shared/saproxy/refusal.js';
import { type CheckoutOptions, createCheckout, turnAway } from './checkout.js';
import { peekBody, urlOf } from './node-request.js';
import { watchResponse } from './node-response.js';
import type { Paid, Sale } from './sale.js';

export type { Paid };

declare module 'http' {
  interface IncomingMessage {
    /** Set by `requirePayment`, once the request has been paid for. */
    payment?: Paid;
  }
}

export interface RequirePaymentOptions<Request = IncomingMessage>
  extends CheckoutOptions<Request> {}

/**
 * Answers 402 with the price until a request comes with its cheque. Then it redeems the cheque, sets
 * `req.payment` and calls `next`. Put it before any body parser.
 *
 * @example
 * app.get('/forecast', requirePayment({ client, price: '0.05 GBP', refundOnFailure: true }), (req, res) =>
 *   res.send(`Rain, ${req.payment.payer}.`),
 * );
 */
export function requirePayment<Request extends IncomingMessage = IncomingMessage>(
  options: RequirePaymentOptions<Request>,
): (req: Request, res: ServerResponse, next: (error?: unknown) => unknown) => Promise<void> {
  const checkout = createCheckout(options);

  const sell = async (req: Request): Promise<Sale | Response> => {
    if (req.payment) throw new Error('requirePayment is mounted twice on this path');
    const url = urlOf(req);
    if (!url) {
      const rule = 'the Host header and path must make a URL, with no dot segment, "\\" or "#"';
      return turnAway(new Refusal('malformed', rule));
    }
    return checkout(
      {
        method: req.method ?? 'GET',
        url,
        header: (name) => req.headers[name.toLowerCase()]?.toString(),
        readBody: (maxBytes) => peekBody(req, maxBytes),
        hasHungUp: () => req.socket.destroyed,
      },
      req,
    );
  };

  return async (req, res, next) => {
    let sale: Sale | Response;
    try {
      sale = await sell(req);
      if (!('payment' in sale)) return await send(req, res, sale);
    } catch (error) {
      // A `next` that takes no error would serve the request unpaid, as would an error that is falsy.
      if (next.length > 0 && error) await next(error);
      else fail(res, error);
      return;
    }
    req.payment = sale.payment;
    watchResponse(res, sale);
    try {
      await next();
    } catch (error) {
      // Express catches a handler's errors itself. Plain `node:http` has nobody else to.
      if (!res.writableEnded) await sale.refundFailure?.();
      fail(res, error);
    }
  };
}

async function send(req: IncomingMessage, res: ServerResponse, answer: Response): Promise<void> {
  const text = await answer.text();
  // What is left of the body would otherwise block the connection's next request.
  req.resume();
  res.writeHead(answer.status, Object.fromEntries(answer.headers)).end(text);
}

function fail(res: ServerResponse, error: unknown): void {
  console.error(error);
  if (res.writableEnded) return;
  if (res.headersSent) res.destroy();
  else res.writeHead(500, { 'Content-Length': 0 }).end();
}
