// The URL and the raw body of a `node:http` request.
import type { IncomingMessage } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { Refusal } from '../../shared/saproxy/refusal.js';
import type { BodySpellings } from './spellings.js';

/** A URL parser drops or resolves these, and Express does not: one URL would stand for two routes. */
const AMBIGUOUS = /#|^[^?]*(\\|\/(\.|%2e){1,2}([/?]|$))/i;

/** Beneath a mounted router, Express cuts `url` short and keeps the whole as `originalUrl`. */
export function urlOf(req: IncomingMessage & { originalUrl?: string }): string | undefined {
  const target = req.originalUrl ?? req.url ?? '';
  const { host = '' } = req.headers;
  if (!/^[^/\\?#@]+$/.test(host) || AMBIGUOUS.test(target)) return undefined;
  const scheme = 'encrypted' in req.socket && req.socket.encrypted ? 'https' : 'http';
  const url = target.startsWith('/') ? `${scheme}://${host}${target}` : target;
  return /^https?:/i.test(url) && URL.canParse(url) ? url : undefined;
}

/** Reads the whole body and puts it back, so that a parser or the handler finds the stream unread. */
export async function peekBody(
  req: IncomingMessage,
  maxBytes: number,
): Promise<BodySpellings | undefined> {
  if (req.httpVersionMajor > 1) throw new Error('countersign/node serves HTTP/1 only');
  if (req.readableDidRead || req.readableEncoding)
    throw new Error('the body was read before requirePayment: put any body parser after it');
  const length = Number(req.headers['content-length']);
  if (length > maxBytes) return undefined;
  // Listening to an empty stream whose end is being parsed would end it before the handler listens.
  await setImmediate();

  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const stop = (): unknown => req.off('readable', read).off('close', cutShort);
    const cutShort = (): void => reject(new Refusal('malformed', 'the body was cut short'));
    function read(): boolean {
      while (req.readableLength > 0) {
        const chunk: Buffer = req.read();
        chunks.push(chunk);
        size += chunk.length;
      }
      const isWhole = Number.isNaN(length) ? req.complete : size >= length;
      if (size <= maxBytes && !isWhole) return false;
      stop();
      const body = Buffer.concat(chunks);
      // In the same tick as the last read, or the stream would end.
      if (size > 0) req.unshift(body);
      resolve(size > maxBytes ? undefined : [body]);
      return true;
    }
    if (read()) return;
    if (req.destroyed) cutShort();
    else req.on('readable', read).on('close', cutShort);
  });
}
