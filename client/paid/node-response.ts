// `node:http` has no hook between a handler and the wire, so this stands in front of its methods.
import type { OutgoingHttpHeader, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Sale } from './sale.js';

type Method = (...args: unknown[]) => unknown;
type Given = OutgoingHttpHeaders | OutgoingHttpHeader[];

const SENDING = ['writeHead', 'flushHeaders', 'write', 'end'] as const;
type Sending = (typeof SENDING)[number];

/** Stamps the sale on the response's headers, and holds a 5xx back until its refund has been tried. */
export function watchResponse(res: ServerResponse, sale: Sale): void {
  const methods = res as unknown as Record<Sending, Method>;
  const { writeHead } = methods;
  methods.writeHead = (status, ...rest) => {
    const reason = typeof rest[0] === 'string' ? rest[0] : undefined;
    setHeaders(res, (rest.find((each) => each && typeof each === 'object') ?? {}) as Given);
    sale.stamp({
      names: res.getHeaderNames(),
      get: (name) => res.getHeader(name)?.toString(),
      set: (name, value) =>
        value === undefined ? res.removeHeader(name) : res.setHeader(name, value),
    });
    return writeHead.apply(res, reason === undefined ? [status] : [status, reason]);
  };
  if (sale.refundFailure) holdFailure(res, sale.refundFailure);
}

/** `writeHead` takes an object, a list of pairs, or a flat list of names and values. */
function setHeaders(res: ServerResponse, given: Given): void {
  let pairs = Object.entries(given) as [string, string][];
  if (Array.isArray(given)) {
    const flat = (Array.isArray(given[0]) ? given.flat() : given) as string[];
    pairs = flat.flatMap((name, at) => (at % 2 ? [] : [[name, flat[at + 1] as string]]));
  }
  for (const [name] of pairs) res.removeHeader(name);
  for (const [name, value] of pairs) res.appendHeader(name, value);
}

function holdFailure(res: ServerResponse, refund: () => Promise<void>): void {
  const methods = res as unknown as Record<Sending, Method>;
  let held: (() => unknown)[] | undefined;
  let isDecided = false;
  // While it is held, the response must look to the handler as it would have. Node, and middleware
  // such as express-session, take `_header` to mean that the headers have gone.
  let before: object | undefined;

  const release = (): void => {
    const calls = held ?? [];
    held = undefined;
    Object.assign(res, before);
    Reflect.deleteProperty(res, 'writableEnded');
    try {
      for (const call of calls) call();
    } catch (error) {
      // The handler that would have been thrown this has moved on.
      console.error(error);
      res.destroy();
    }
  };

  for (const name of SENDING) {
    const method = methods[name];
    methods[name] = (...args) => {
      // This throws, as any second set of headers does.
      if (held && name === 'writeHead') return method.apply(res, args);
      if (!isDecided && Number(name === 'writeHead' ? args[0] : res.statusCode) >= 500) {
        held = [];
        before = { _header: null, statusCode: res.statusCode };
        Object.assign(res, { _header: 'held' });
        void refund().then(release);
      }
      isDecided = true;
      if (!held) return method.apply(res, args);
      held.push(() => method.apply(res, args));
      if (name === 'end')
        Object.defineProperty(res, 'writableEnded', { value: true, configurable: true });
      return { writeHead: res, flushHeaders: undefined, write: true, end: res }[name];
    };
  }
}
