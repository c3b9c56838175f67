// Presents redemptions to a bank over HTTP, many at once.
import { once } from 'node:events';
import { Agent, type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { guaranteed, type Person, redemptionOf, type Wire } from './bank.js';
import { atOnce, elapsedMs, times } from './rounds.js';

export const AT_ONCE = 16;

/** So many new cheques from each payer, guaranteed and ready to redeem. */
export function prepareRedemptions(payee: Person, payers: Person[], each: number): Promise<Wire[]> {
  return atOnce(AT_ONCE, times(each, () => payers).flat(), async (payer) =>
    redemptionOf(payee, payer, await guaranteed(payer, payee)),
  );
}

/** Rejects unless every one is paid, so that no failure hides in the rate. */
export async function redemptionsPerSecond(url: string, redemptions: Wire[]): Promise<number> {
  // No connection outlives the round. A server closes one that has been idle for some seconds, and
  // a request that is sent on it at that moment fails with ECONNRESET.
  const agent = new Agent({ keepAlive: true });
  const post = async ({ body, path, ...options }: Wire): Promise<void> => {
    const sent = request(url + path, { agent, ...options }).end(body);
    const [response] = (await once(sent, 'response')) as [IncomingMessage];
    const answer = await text(response);
    if (response.statusCode !== 201) throw new Error(`a redemption failed: ${answer}`);
  };
  try {
    return (
      (1000 * redemptions.length) / (await elapsedMs(() => atOnce(AT_ONCE, redemptions, post)))
    );
  } finally {
    agent.destroy();
  }
}
