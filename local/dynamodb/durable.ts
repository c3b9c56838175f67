import { GetItemCommand, TransactWriteItemsCommand } from '@aws-sdk/client-dynamodb';
import type { Connection } from '../../functions/store/connection.js';
import { keyAttributes } from '../../functions/store/item.js';
import { keys } from '../../functions/store/layout.js';

type Client = Connection['client'];

/**
 * DynamoDB Local answers a transaction as soon as its COMMIT is queued, so a crash could lose a
 * payment that was acknowledged. A read goes through the same queue, and so waits for the commit.
 */
export function durable(client: Client, table: string): Client {
  const read = { TableName: table, Key: keyAttributes(keys.realm()), ProjectionExpression: 'pk' };
  const send = async (command: Parameters<Client['send']>[0]): Promise<unknown> => {
    const answer = await client.send(command);
    if (command instanceof TransactWriteItemsCommand) await client.send(new GetItemCommand(read));
    return answer;
  };
  return { send: send as Client['send'] };
}
