import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { TransactWriteItemsCommand } from '@aws-sdk/client-dynamodb';
import { getRequestListener } from '@hono/node-server';
import type { DynamoClient } from '../../functions/store/dynamodb/engine.js';
import { openBank } from '../bank.js';
import { createTable, engineOver } from '../dynamodb.js';
import type { Figure } from '../figure.js';
import { AT_ONCE, prepareRedemptions, redemptionsPerSecond } from '../load.js';
import { atOnce, elapsedMs, interleave, median, ratio, times } from '../rounds.js';
import type { Workshop } from '../workshop.js';

const EACH_PAYER = 10;

type Command = Parameters<DynamoClient['send']>[0];

export async function measure(workshop: Workshop): Promise<Figure[]> {
  // The twin gets every write that the bank's table gets, so the same calls find the same items.
  const [table, twin] = [await createTable(workshop), await createTable(workshop)];
  const repeat = (command: Command): Promise<object> =>
    twin.client.send(new (command.constructor as new (input: object) => Command)(command.input));
  let recorded: Command[] | undefined;
  const send = async (command: Command): Promise<object> => {
    const answer = await table.client.send(command);
    if (recorded) recorded.push(command);
    else if (command instanceof TransactWriteItemsCommand) await repeat(command);
    return answer;
  };
  const bank = await openBank(workshop, { engine: engineOver({ send } as DynamoClient) });
  const payee = await bank.enrol('provider');
  const payers = await Promise.all(times(AT_ONCE, (index) => bank.enrol(`payer-${index}`)));

  const server = createServer(
    getRequestListener(bank.app.fetch, { overrideGlobalObjects: false }),
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  workshop.afterwards(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

  let calls: Command[] = [];
  const { http, bare } = await interleave(
    {
      async http() {
        const redemptions = await prepareRedemptions(payee, payers, EACH_PAYER);
        recorded = calls = [];
        const rate = await redemptionsPerSecond(url, redemptions);
        recorded = undefined;
        return rate;
      },
      // A redemption makes one call at a time, so sixteen of them make sixteen.
      bare: async () =>
        (1000 * AT_ONCE * EACH_PAYER) / (await elapsedMs(() => atOnce(AT_ONCE, calls, repeat))),
    },
    { warmUp: 3, rounds: 7 },
  );
  return [
    { label: 'Their DynamoDB calls, replayed bare', value: median(bare), unit: '/s' },
    { label: `Redemptions over HTTP, ${AT_ONCE} at once`, value: median(http), unit: '/s' },
    { label: '  of the bare rate', value: ratio(http, bare), target: ['at least', 0.7] },
  ];
}
