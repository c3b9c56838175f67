import type { Event, EventType } from '../../../shared/api/events.js';
import { timestamp } from '../../../shared/api/fields.js';
import { isReserved } from '../../../shared/api/own-principals.js';
import { realmOf } from '../../../shared/saproxy/party.js';
import { sha256 } from '../../../shared/saproxy/token.js';
import { keys } from '../../store/layout.js';
import type { Write } from '../../store/writes.js';
import type { Attempt } from '../core/bank.js';

/**
 * Paper, 3: "the parties involved need to be notified". The writes put an event in each inbox, and
 * commit with the change that it tells of.
 */
export function notify(
  { realm, nowMs }: Attempt,
  recipients: readonly string[],
  type: EventType,
  subject: Event['subject'],
  data: Event['data'] = {},
): Write[] {
  const id = sha256(`${type} ${subject.kind} ${subject.id} ${subject.version}`).slice(0, 32);
  const event: Event = { id, type, at: timestamp(nowMs), subject, data };
  return [...new Set(recipients)]
    .filter((recipient) => realmOf(recipient) === realm && !isReserved(recipient))
    .map((recipient) => ({ put: keys.inbox(recipient, id, nowMs), item: { recipient, event } }));
}
