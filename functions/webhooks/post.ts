import { promises as dns, type LookupAddress } from 'node:dns';
import { request as httpRequest, type RequestOptions } from 'node:http';
import { request as httpsRequest } from 'node:https';
import type { LookupFunction } from 'node:net';
import { anyHttpUrl, isPublicAddress, publicHttpsUrl } from './destination.js';

export interface Answer {
  status: number;
  retryAfter?: string;
}

/** Sends one delivery. It follows no redirect. */
export type Post = (url: string, headers: Record<string, string>, body: string) => Promise<Answer>;

export type Resolve = (hostname: string) => Promise<LookupAddress[]>;

/** Standard Webhooks advises 15 to 30 seconds. */
const DELIVERY_TIMEOUT_MS = 15_000;

/** For the local bank, whose receivers are on the same machine. `stop` ends a delivery early. */
export function postAnywhere(stop: AbortSignal): Post {
  return async (url, headers, body) => send(anyHttpUrl(url), { headers, signal: stop }, body);
}

/**
 * For a deployed bank. The addresses are checked inside the connection's own look-up, so a name
 * cannot point at a public address for the check and a private one for the call.
 */
export function postToPublic(resolve: Resolve = resolveInDns): Post {
  const lookup: LookupFunction = (hostname, { all }, done) => {
    resolve(hostname).then(
      (addresses) => {
        const [first] = addresses;
        if (!first || !addresses.every(({ address }) => isPublicAddress(address))) {
          done(new Error(`${hostname} does not resolve to public addresses only`), '');
        } else if (all) done(null, addresses);
        else done(null, first.address, first.family);
      },
      (error) => done(error, ''),
    );
  };
  return async (url, headers, body) => send(publicHttpsUrl(url), { headers, lookup }, body);
}

/** `dns.lookup` shares four threads, which a few dead name servers could tie up for everyone. */
async function resolveInDns(hostname: string): Promise<LookupAddress[]> {
  const addresses = await new dns.Resolver({ timeout: 2000, tries: 2 }).resolve4(hostname);
  return addresses.map((address) => ({ address, family: 4 }));
}

function send(url: URL, options: RequestOptions, body: string): Promise<Answer> {
  const request = url.protocol === 'https:' ? httpsRequest : httpRequest;
  return new Promise((resolve, reject) => {
    const sending = request(url, { ...options, method: 'POST', agent: false }, (response) => {
      resolve({ status: response.statusCode ?? 0, retryAfter: response.headers['retry-after'] });
      response.destroy();
    });
    const timer = setTimeout(() => {
      const late = new Error(`no answer in ${DELIVERY_TIMEOUT_MS / 1000} seconds`);
      reject(late);
      sending.destroy(late);
    }, DELIVERY_TIMEOUT_MS);
    sending
      .on('error', reject)
      .on('close', () => {
        clearTimeout(timer);
        reject(new Error('the connection closed with no answer'));
      })
      .end(body);
  });
}
