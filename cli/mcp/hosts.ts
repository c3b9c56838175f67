// Where an agent may send requests. Hosts are compared as origins: scheme, name and port.
import { InvalidArgumentError } from 'commander';
import { isOnThisMachine } from '../../client/transport.js';
import { refuse } from '../../shared/saproxy/refusal.js';

/** A host as its owner names it. With no scheme it means HTTPS. */
export function originOf(typed: string): string {
  const text = typed.includes('://') ? typed.trim() : `https://${typed.trim()}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // A path would look like a limit, and be none.
  if (!url || url.href !== `${url.origin}/` || !/^https?:\/\/[\w.:[\]-]+$/.test(url.origin)) {
    throw new InvalidArgumentError(
      'Give one host, such as api.example.com or api.example.com:8443, with no path, user or wildcard.',
    );
  }
  if (url.protocol === 'http:' && !isOnThisMachine(text))
    throw new InvalidArgumentError('Anyone on the way can change a price sent over http://.');
  return url.origin;
}

/** The URL to fetch, in the very spelling that was judged. */
export function allowedUrl(text: string, origins: readonly string[]): string {
  if (!URL.canParse(text)) refuse('malformed', 'url must be whole, starting with https://');
  const url = new URL(text);
  if (url.username || url.password) refuse('malformed', 'url must have no user or password');
  // The `origin` of a blob: URL is that of the URL inside it.
  const origin = `${url.protocol}//${url.host}`;
  if (!origins.includes(origin)) {
    const rule = `${origin} is not allowed, and nothing was sent. The hosts allowed are ${origins.join(', ')}; only the person who runs this server can add one`;
    refuse('not_authorised', rule);
  }
  url.hash = '';
  return url.href;
}
