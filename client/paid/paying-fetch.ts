// The customer's side of paying for a request.

import { randomUUID } from 'node:crypto';
import type { Cheque, Guarantee } from '../../shared/api/cheques.js';
import type { IssuedToken } from '../../shared/api/tokens.js';
import { formatMoney } from '../../shared/saproxy/amounts.js';
import { parseJson } from '../../shared/saproxy/json.js';
import type { Money } from '../../shared/saproxy/money.js';
import { qualify } from '../../shared/saproxy/party.js';
import { Refusal, refuse } from '../../shared/saproxy/refusal.js';
import { checkShape } from '../../shared/saproxy/shape.js';
import type { Api } from '../api.js';
import { lowerCase, readAmount } from '../input.js';
import { checkOptions } from '../options.js';
import { backOff, isWorthRepeating } from '../patience.js';
import { type PayInput, pay } from '../pay.js';
import { DEFAULT_RETRIES, type Fetch } from '../transport.js';
import {
  bindingOf,
  OFFER_HEADER,
  Offer,
  PAYMENT_HEADER,
  REDEEMED_HEADER,
  referenceOf,
} from './paid-request.js';

export interface PayingFetchOptions extends Pick<PayInput, 'account' | 'proofs' | 'as'> {
  /** The most to pay for one request. For a limit on all of them, spend from a grant with a budget. */
  ceiling: Money | string;
  /** Who may be paid. Left out, whoever the server names, but only over HTTPS or on loopback. */
  payees?: readonly string[];
  /** How long a cheque lasts, and so how long an unredeemed one holds its funds. 300 by default. */
  lifetimeSeconds?: number;
  /** For a joint account: called with a cheque that lacks consents. Return once they are given. */
  collectConsents?: (cheque: Cheque) => unknown;
  /** How often to send the same payment again when the server cannot take it. As the client, by default. */
  retries?: number;
  /** Reaches the server. The client's own `fetch` reaches the bank alone. */
  fetch?: Fetch;
}

interface Call extends RequestInit {
  url: string;
  method: string;
  headers: Headers;
  body?: Blob;
  signal: AbortSignal;
}

/** API Gateway takes 10,240 bytes of request line and headers. The rest is for what proxies add. */
const HEAD_BYTES = 8000;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

export function payingFetch(
  api: Api,
  clock: () => number,
  options: PayingFetchOptions,
): typeof fetch {
  checkOptions(
    options,
    'account proofs as ceiling payees lifetimeSeconds collectConsents retries fetch',
  );
  const { account, proofs, as, lifetimeSeconds = 300 } = options;
  const ceiling = readAmount(options.ceiling, 'ceiling');
  if (!(lifetimeSeconds >= 120 && Number.isFinite(lifetimeSeconds))) {
    const rule = 'lifetimeSeconds must be at least 120, to leave the provider time to redeem';
    refuse('malformed', rule, { field: 'lifetimeSeconds' });
  }
  const send = async ({ url, ...init }: Call): Promise<Response> =>
    (options.fetch ?? fetch)(url, init);

  return async (input, init) => {
    const request = new Request(input, init);
    const { url, method, headers, redirect } = request;
    // A request's own signal stops following the caller's once the request has been collected.
    const signal = init?.signal ?? (input instanceof Request ? input : request).signal;
    const hasBody = request.body !== null;
    const bytes = new Uint8Array(await request.arrayBuffer());
    // Node 20 cannot send plain bytes again after a redirect, but it can a blob.
    const body = hasBody ? new Blob([bytes]) : undefined;
    const unpaid: Call = { ...init, url, method, headers, redirect, signal, body };
    const answer = await send(unpaid);
    const offered = answer.headers.get(OFFER_HEADER);
    if (answer.status !== 402 || offered === null) return answer;
    await answer.body?.cancel();

    const call = { ...unpaid, url: answer.redirected ? destinationOf(unpaid, answer.url) : url };
    const offer = checkShape(Offer, parseJson(Buffer.from(offered), 'the offer'), 'the offer');
    const binding = bindingOf(method, call.url, bytes);
    checkPrice(offer.amount, ceiling);
    await checkPayee(api, call, offer.payee, options.payees);
    if (offer.object !== binding.object) {
      const rule = 'the offer is for another URL; a provider behind a proxy must set its publicUrl';
      refuse('objective_mismatch', rule);
    }

    const reference = referenceOf(method, call.url);
    const terms = { to: offer.payee, expiresAt: new Date(clock() + lifetimeSeconds * 1000) };
    const fields = { ...terms, account, amount: offer.amount, reference, proofs, as };
    const { cheque } = await guaranteed(api, fields, signal, options.collectConsents);
    const signed = await api
      .request({ ...terms, ...binding, cheque, as: [] }, { signal })
      .catch((cause: unknown) => {
        if (!(cause instanceof Refusal)) throw cause;
        const rule = `${cause.message}; nothing was sent, and the cheque ${cheque} holds its funds until it expires`;
        throw new Refusal(cause.code, rule, { token: cheque }, { cause });
      });
    return deliver(send, withPayment(call, signed), cheque, options.retries ?? DEFAULT_RETRIES);
  };
}

/** A redirect can change the method, the body and who is asking for money. */
function destinationOf({ url, method }: Call, destination: string): string {
  const { origin, pathname } = new URL(destination);
  if (origin === new URL(url).origin && (method === 'GET' || method === 'HEAD')) return destination;
  const rule = `the request was redirected to ${origin}${pathname}, which asks to be paid: to pay, call that address itself`;
  return refuse('wrong_recipient', rule);
}

function checkPrice(price: Money, ceiling: Money): void {
  const rule = `the price is ${formatMoney(price)}, and the ceiling is ${formatMoney(ceiling)}`;
  if (price.currency !== ceiling.currency) refuse('currency_mismatch', rule);
  if (BigInt(price.minor) > BigInt(ceiling.minor)) refuse('rights_exceeded', rule);
}

async function checkPayee(
  api: Api,
  { url, signal }: Call,
  payee: string,
  allowed?: readonly string[],
): Promise<void> {
  const field = 'payees';
  if (allowed) {
    const names = allowed.map(lowerCase);
    if (names.includes(payee)) return;
    const { realm } = await api.discover({}, { signal });
    if (names.some((name) => qualify(name, realm) === payee)) return;
    refuse('wrong_recipient', `the server wants ${payee} paid, who is not among the payees`, {
      field,
    });
  }
  const { protocol, hostname } = new URL(url);
  if (protocol !== 'https:' && !LOOPBACK.test(hostname)) {
    const rule =
      'anyone on the way can change an offer sent over http: use https, or name the payees';
    refuse('wrong_recipient', rule, { field });
  }
}

async function guaranteed(
  api: Api,
  fields: PayInput,
  signal: AbortSignal,
  collectConsents: PayingFetchOptions['collectConsents'],
): Promise<Guarantee> {
  const options = { idempotencyKey: randomUUID(), signal };
  try {
    return await pay(api, fields, options);
  } catch (error) {
    const { missing, token: id } = error instanceof Refusal ? error.facts : {};
    if (!missing?.length || !id) throw error;
    try {
      if (!collectConsents) throw error;
      await collectConsents(await api.getCheque({ id }, { signal }));
      return await pay(api, fields, options);
    } catch (failure) {
      // No request will follow, so a late consent must not pay. Failing this, the cheque soon expires.
      await api.revoke({ target: id }).catch(() => undefined);
      throw failure;
    }
  }
}

/** A tree too long for a header goes by its id, and the provider fetches it from the bank. */
function withPayment(call: Call, { id, bundle }: IssuedToken): Call {
  const headers = new Headers(call.headers);
  headers.set(PAYMENT_HEADER, bundle);
  const lines = Array.from(headers, ([name, value]) => `${name}: ${value}\r\n`);
  if (call.url.length + lines.join('').length > HEAD_BYTES) headers.set(PAYMENT_HEADER, id);
  // Whoever sees the header can spend it, so it must not follow a redirect.
  return { ...call, headers, redirect: 'manual' };
}

/** Every try carries the same cheque, so none can pay twice. */
async function deliver(
  send: (call: Call) => Promise<Response>,
  call: Call,
  cheque: string,
  retries: number,
): Promise<Response> {
  for (let tries = 0; ; tries++) {
    const isLast = !(tries < retries);
    const response = await send(call).catch((cause: unknown) => {
      call.signal.throwIfAborted();
      if (!isLast) return undefined;
      const rule = `no answer came to the paid request; the cheque ${cheque} may have been redeemed`;
      throw new Refusal('unavailable', rule, { token: cheque }, { cause });
    });
    if (
      response &&
      (isLast || response.headers.has(REDEEMED_HEADER) || !isWorthRepeating(response.status))
    )
      return response;
    await response?.body?.cancel();
    await backOff(tries, response?.headers, call.signal);
  }
}
