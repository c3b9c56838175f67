import type { Webhook } from '../../../shared/api/events.js';
import { timestamp } from '../../../shared/api/fields.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { keys, lists } from '../../store/layout.js';
import type { PrincipalRecord } from '../../store/records.js';
import { save } from '../../store/writes.js';
import type { Attempt, Outcome } from '../core/bank.js';

/** Returns the parsed URL, or refuses it. */
export type UrlRule = (url: string) => URL;

export function setWebhook(
  checkUrl: UrlRule,
): (
  attempt: Attempt,
  caller: PrincipalRecord,
  fields: { url: string },
) => Promise<Outcome<Webhook>> {
  return async ({ get, random, nowMs }, { name }, fields) => {
    const url = checkUrl(fields.url).href;
    const secret = `whsec_${random(32).toString('base64')}`;
    const before = await get(keys.webhook(name));
    // Changing the address or the secret does not start a working webhook afresh.
    const record = {
      version: (before?.version ?? 0) + 1,
      principal: name,
      url,
      secret,
      setAtMs: before && !before.disabledAtMs ? before.setAtMs : nowMs,
    };
    return {
      body: { url, secret },
      writes: [save(keys.webhook(name), record, { list1: lists.webhooks(), order: name })],
    };
  };
}

export async function getWebhook(
  { get }: Attempt,
  { name }: PrincipalRecord,
): Promise<Outcome<Webhook>> {
  const { url, disabledAtMs } =
    (await get(keys.webhook(name))) ?? refuse('not_found', `${name} has no webhook`);
  return { body: { url, disabledAt: disabledAtMs ? timestamp(disabledAtMs) : undefined } };
}

export async function deleteWebhook(
  _attempt: Attempt,
  { name }: PrincipalRecord,
): Promise<Outcome<Record<string, never>>> {
  return { body: {}, writes: [{ remove: keys.webhook(name) }] };
}
