import type { InputOf, Route } from '../shared/api/route.js';
import type { readRoutes } from '../shared/api/routes/read.js';
import { fieldsOf } from './methods.js';
import type { CallOptions, Send } from './transport.js';

export interface StatementInput
  extends Pick<InputOf<typeof readRoutes.getStatement>, 'id' | 'format'> {
  /** The first day (UTC) or instant. The opening, by default. */
  from?: string | Date;
  /** The last day (UTC), or the first instant left out. Now, by default. */
  to?: string | Date;
}

export interface StatementPart {
  /** A whole file, with its own opening and closing balances. */
  text: string;
  provisional: boolean;
  isLast: boolean;
}

export async function* statementParts(
  send: Send,
  route: Route,
  input: StatementInput,
  options?: CallOptions,
): AsyncGenerator<StatementPart> {
  for (let cursor: string | null = 'first'; cursor !== null; ) {
    const { headers, text } = await send(route, { ...fieldsOf(input), cursor }, options);
    cursor = headers.get('Countersign-Next-Cursor');
    yield {
      text,
      provisional: headers.get('Countersign-Provisional') === 'true',
      isLast: cursor === null,
    };
  }
}
