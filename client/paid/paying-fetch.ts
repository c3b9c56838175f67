// The customer's side of paying for a request.

import { randomUUID } from 'node:crypto';
import type { Cheque, Guarantee } from '../../shared/api/cheques.js';
import { chequeIn, topOf, treeIn } from '../../shared/drafting/bundles.js';
import { draftToken } from '../../shared/drafting/draft-token.js';
import type { ClaimsOf } from '../../shared/saproxy/claims.js';
import { parseJson } from '../../shared/saproxy/json.js';
import type { Signer } from '../../shared/saproxy/keys.js';
import type { Money } from '../../shared/saproxy/money.js';
import { realmOf } from '../../shared/saproxy/party.js';
import { Refusal, refuse } from '../../shared/saproxy/refusal.js';
import { checkShape } from '../../shared/saproxy/shape.js';
import { sha256 } from '../../shared/saproxy/token.js';
import type { Api } from '../api.js';
import { readAmount } from '../input.js';
import { lookUpsOver } from '../look-ups.js';
import { namingCheque } from '../naming-cheque.js';
import { checkOptions } from '../options.js';
import { type PayInput, pay } from '../pay.js';
import { sign } from '../signing.js';
import { DEFAULT_RETRIES, type Fetch } from '../transport.js';
import { type Call, deliver, fitsInHeader, type Send } from './deliver.js';
import { agreedBody, agreedUrl, checkNoPeriods, checkPayee, checkPrice } from './offer-checks.js';
import {
  type Binding,
  bindingOf,
  CHEQUE_LIFETIME_SECONDS,
  hasFeature,
  OFFER_HEADER,
  Offer,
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

/** The fields of the request token, but for its payment. */
type RequestFields = Binding & { to: string; expiresAt: string; as: [] };

export function payingFetch(
  api: Api,
  { clock, signer }: { clock: () => number; signer?: Signer },
  options: PayingFetchOptions,
): typeof fetch {
  checkOptions(
    options,
    'account proofs as ceiling payees lifetimeSeconds collectConsents retries fetch',
  );
  const { account, proofs, as, retries = DEFAULT_RETRIES } = options;
  const { lifetimeSeconds = CHEQUE_LIFETIME_SECONDS } = options;
  const ceiling = readAmount(options.ceiling, 'ceiling');
  if (!(lifetimeSeconds >= 120 && Number.isFinite(lifetimeSeconds))) {
    const rule = 'lifetimeSeconds must be at least 120, to leave the provider time to redeem';
    refuse('malformed', rule, { field: 'lifetimeSeconds' });
  }
  const send: Send = async ({ url, ...init }) => (options.fetch ?? fetch)(url, init);
  let realm: string | undefined;

  /** Pays as the offer asks, or else refuses with nothing held. */
  async function payFor(call: Call, offer: Offer, terms: Partial<PayInput>): Promise<Guarantee> {
    const { signal } = call;
    const fields = { ...terms, account, proofs, as, to: offer.payee, amount: offer.amount };
    const knowsPeriods = hasFeature(offer, 'periods');
    if (!knowsPeriods) {
      const shown = as?.join() || undefined;
      const grants = (proofs ?? []).map((id) => api.getGrant({ id, as: shown }, { signal }));
      checkNoPeriods((await Promise.all(grants)).map(({ bundle }) => bundle));
    }
    const once = { idempotencyKey: randomUUID(), signal };
    try {
      return await pay(api, fields, once);
    } catch (error) {
      const { missing, token: id } = error instanceof Refusal ? error.facts : {};
      if (!missing?.length || !id) throw error;
      try {
        if (!options.collectConsents) throw error;
        await options.collectConsents(await api.getCheque({ id }, { signal }));
        if (!knowsPeriods) checkNoPeriods((await api.getCheque({ id }, { signal })).consents ?? []);
        return await pay(api, fields, once);
      } catch (failure) {
        // No request will follow, so a late consent must not pay. Failing this, the cheque soon expires.
        await api.revoke({ target: id }).catch(() => undefined);
        throw failure;
      }
    }
  }

  /** Signs for a self-held key with no call to the bank: the guarantee holds all that is needed. */
  async function signHere(
    key: Signer,
    fields: RequestFields,
    { cheque, bundle }: Guarantee,
  ): Promise<string> {
    const certificate = treeIn(bundle, chequeIn(bundle, cheque).claims.iss, 'certificate');
    const { to: name } = topOf(certificate) as ClaimsOf<'certificate'>;
    const lookUps = { ...lookUpsOver(api, name), cheque: async () => ({ bundle }) };
    const drafter = { name, realm: realmOf(name), lookUps };
    const { draft } = await draftToken(drafter, 'request', { ...fields, cheque });
    const validity = { notBefore: new Date(clock()), expiresAt: fields.expiresAt };
    return sign({ signer: key, certificate }, draft, validity);
  }

  /** The request's bundle. One too long for a header goes by its id, so must be with the bank. */
  async function present(
    call: Call,
    offer: Offer,
    fields: RequestFields,
    guarantee: Guarantee,
  ): Promise<string> {
    const { cheque } = guarantee;
    const own = signer && (await signHere(signer, fields, guarantee));
    if (own && hasFeature(offer, 'relay') && fitsInHeader(call, own)) return own;
    const input = own ? { bundle: own } : { ...fields, cheque };
    const { id, bundle } = await api.request(input, { signal: call.signal });
    return fitsInHeader(call, bundle) ? bundle : id;
  }

  async function buy(call: Call, bytes: Uint8Array<ArrayBuffer>, offer: Offer): Promise<Response> {
    const { method, headers, signal } = call;
    checkPrice(offer.amount, ceiling);
    await checkPayee(call.url, offer.payee, options.payees, async () => {
      realm ??= (await api.discover({}, { signal })).realm;
      return realm;
    });
    const url = agreedUrl(call.url, offer);
    const binding = bindingOf(method, url, await agreedBody(bytes, headers, offer));
    const secret = hasFeature(offer, 'withdraw') ? randomUUID() : undefined;
    if (secret) binding.details.withdraw = sha256(secret);

    const expiresAt = new Date(clock() + lifetimeSeconds * 1000).toISOString();
    const guarantee = await payFor(call, offer, { expiresAt, reference: referenceOf(method, url) });
    const { cheque } = guarantee;
    try {
      const fields: RequestFields = { ...binding, to: offer.payee, expiresAt, as: [] };
      const payment = await present(call, offer, fields, guarantee).catch((cause: unknown) => {
        if (!(cause instanceof Refusal)) throw cause;
        const rule = `${cause.message}; nothing was sent, and the cheque ${cheque} holds its funds until it expires`;
        throw new Refusal(cause.code, rule, { token: cheque }, { cause });
      });
      return await deliver(send, call, { cheque, payment, secret }, retries);
    } catch (error) {
      throw namingCheque(error, cheque);
    }
  }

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
    return buy(call, bytes, offer);
  };
}

/** A redirect can change the method, the body and who is asking for money. */
function destinationOf({ url, method }: Call, destination: string): string {
  const { origin, pathname } = new URL(destination);
  if (origin === new URL(url).origin && (method === 'GET' || method === 'HEAD')) return destination;
  const rule = `the request was redirected to ${origin}${pathname}, which asks to be paid: to pay, call that address itself`;
  return refuse('wrong_recipient', rule);
}
