import {
  BatchGetItemCommand,
  DeleteItemCommand,
  DynamoDBClient,
  type DynamoDBClientConfig,
  PutItemCommand,
  QueryCommand,
  ScanCommand,
  TransactGetItemsCommand,
  TransactWriteItemsCommand,
  UpdateItemCommand,
} from '@aws-sdk/client-dynamodb';
import { type Engine, type ItemPage, Setback } from '../engine.js';
import { TABLE } from '../table.js';
import {
  type Attributes,
  fromAttributes,
  keyAttributes,
  toAction,
  toAttributes,
} from './attributes.js';
import { classify } from './failures.js';

export type DynamoClient = Pick<DynamoDBClient, 'send'>;

/** The SDK has no time-out by default. It does not retry either: only the store knows what is safe. */
export function createDynamoClient(
  config: DynamoDBClientConfig = {},
  timeoutMs = 3000,
): DynamoDBClient {
  return new DynamoDBClient({
    maxAttempts: 1,
    requestHandler: {
      connectionTimeout: timeoutMs,
      requestTimeout: timeoutMs,
      throwOnRequestTimeout: true,
    },
    ...config,
  });
}

export function dynamoEngine(client: DynamoClient, TableName: string): Engine {
  return {
    async read(keys) {
      const RequestItems = { [TableName]: { Keys: keys.map(keyAttributes), ConsistentRead: true } };
      const answer = await client.send(new BatchGetItemCommand({ RequestItems })).catch(explain);
      return {
        items: (answer.Responses?.[TableName] ?? []).map(fromAttributes),
        unread: (answer.UnprocessedKeys?.[TableName]?.Keys ?? []).map(fromAttributes),
      };
    },

    async readSettled(key) {
      const TransactItems = [{ Get: { TableName, Key: keyAttributes(key) } }];
      const answer = await client
        .send(new TransactGetItemsCommand({ TransactItems }))
        .catch(explain);
      const attributes = answer.Responses?.[0]?.Item;
      return attributes && fromAttributes(attributes);
    },

    range({ index, partition, low, high, descending, limit, after }) {
      const names = index ? TABLE.indexes[index] : TABLE.key;
      const command = new QueryCommand({
        TableName,
        IndexName: index,
        ConsistentRead: !index,
        KeyConditionExpression: '#partition = :partition AND #sort BETWEEN :low AND :high',
        ExpressionAttributeNames: { '#partition': names.partition, '#sort': names.sort },
        ExpressionAttributeValues: {
          ':partition': { S: partition },
          ':low': { S: low },
          ':high': { S: high },
        },
        ScanIndexForward: !descending,
        Limit: limit,
        ExclusiveStartKey: after && toAttributes(after),
      });
      return client.send(command).then(pageOf, explain);
    },

    scan({ prefixes, limit, after }) {
      const command = new ScanCommand({
        TableName,
        ConsistentRead: true,
        FilterExpression: prefixes.map((_, at) => `begins_with(pk, :p${at})`).join(' OR '),
        ExpressionAttributeValues: Object.fromEntries(prefixes.map((S, at) => [`:p${at}`, { S }])),
        Limit: limit,
        ExclusiveStartKey: after && keyAttributes(after),
      });
      return client.send(command).then(pageOf, explain);
    },

    async commit(changes, ClientRequestToken) {
      const TransactItems = changes.map((change) => toAction(TableName, change));
      await client
        .send(new TransactWriteItemsCommand({ ClientRequestToken, TransactItems }))
        .catch(explain);
    },

    async write(change) {
      const { Put, Update, Delete } = toAction(TableName, change);
      if (Put) await client.send(new PutItemCommand(Put)).catch(explain);
      if (Update) await client.send(new UpdateItemCommand(Update)).catch(explain);
      if (Delete) await client.send(new DeleteItemCommand(Delete)).catch(explain);
    },
  };
}

function pageOf(page: { Items?: Attributes[]; LastEvaluatedKey?: Attributes }): ItemPage {
  const { Items = [], LastEvaluatedKey: last } = page;
  return { items: Items.map(fromAttributes), next: last && fromAttributes(last) };
}

function explain(cause: unknown): never {
  const kind = classify(cause);
  throw kind ? new Setback(kind, { cause }) : cause;
}
