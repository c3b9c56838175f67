// One method for each route, made from the route table.
import type { Account, SignableAccount } from '../shared/api/accounts.js';
import type { Page, Paging } from '../shared/api/fields.js';
import type { InputOf, ResponseOf, Route, Routes } from '../shared/api/route.js';
import { refuse } from '../shared/saproxy/refusal.js';
import { type Friendly, plain } from './input.js';
import { type CallOptions, parseAnswer, type Send } from './transport.js';

/** Await it for one page, or use `for await` to go through every page. */
export type List<T> = Promise<Page<T>> & AsyncIterable<T>;

type Result<R extends Route> =
  ResponseOf<R> extends Page<infer T>
    ? List<T>
    : Promise<ResponseOf<R> & (R['method'] extends 'POST' ? Replayable : unknown)>;

export interface Replayable {
  /** The bank had done this already, and is repeating its first answer. */
  replayed?: true;
}

export type Method<R extends Route> =
  Record<string, never> extends InputOf<R>
    ? (input?: Friendly<InputOf<R>>, options?: CallOptions) => Result<R>
    : (input: Friendly<InputOf<R>>, options?: CallOptions) => Result<R>;

/** The one route whose query chooses the type of its answer. */
interface ListAccounts {
  (input: Partial<Paging> & { signable: true }, options?: CallOptions): List<SignableAccount>;
  (input?: Partial<Paging> & { signable?: false }, options?: CallOptions): List<Account>;
}

export type Methods<R extends Routes> = {
  [K in keyof R]: K extends 'listAccounts' ? ListAccounts : Method<R[K]>;
};

/** The fields of a call. Spreading a string would send it letter by letter. */
export function fieldsOf(input: unknown = {}): object {
  if (typeof input !== 'object' || input === null || Array.isArray(input))
    refuse('malformed', 'a call takes one object of fields, such as { id }');
  return plain(input);
}

export function methodsFor<R extends Routes>(routes: R, send: Send): Methods<R> {
  const methods = Object.entries(routes).map(([name, route]) => {
    const call = async (input?: object, options?: CallOptions): Promise<Page<unknown>> => {
      const { headers, text } = await send(route, fieldsOf(input), options);
      return {
        ...parseAnswer<Page<unknown>>(text),
        ...(headers.get('Idempotent-Replayed') === 'true' && { replayed: true }),
      };
    };
    const list = (input?: object, options?: CallOptions): List<unknown> => {
      const first = call(input, options);
      return Object.assign(first, {
        async *[Symbol.asyncIterator]() {
          let page = await first;
          yield* page.items;
          while (page.nextCursor !== undefined) {
            page = await call({ ...input, cursor: page.nextCursor }, options);
            yield* page.items;
          }
        },
      });
    };
    // The same test as `Result` makes of the answer's type.
    const isList = 'items' in Object((route.response as { shape?: object }).shape);
    return [name, isList ? list : call];
  });
  return Object.fromEntries(methods);
}
