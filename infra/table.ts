import { RemovalPolicy, Token } from 'aws-cdk-lib';
import * as dynamodb from 'aws-cdk-lib/aws-dynamodb';
import type { Construct } from 'constructs';
import { TABLE } from '../functions/store/table.js';

export interface ExistingTable {
  readonly name: string;
  /** The table's stream, which must carry new images. */
  readonly streamArn: string;
}

function schemaOf(key: { partition: string; sort: string }): {
  partitionKey: dynamodb.Attribute;
  sortKey: dynamodb.Attribute;
} {
  const type = dynamodb.AttributeType.STRING;
  return { partitionKey: { name: key.partition, type }, sortKey: { name: key.sort, type } };
}

export function createTable(scope: Construct, existing?: ExistingTable): dynamodb.ITable {
  if (existing) {
    const { name, streamArn } = existing;
    const isKnown = !Token.isUnresolved(name) && !Token.isUnresolved(streamArn);
    if (isKnown && !streamArn.includes(`:table/${name}/stream/`))
      throw new Error(`existingTable.streamArn is not a stream of the table ${name}`);
    return dynamodb.Table.fromTableAttributes(scope, 'ExistingTable', {
      tableName: name,
      tableStreamArn: streamArn,
    });
  }
  const table = new dynamodb.Table(scope, 'Table', {
    ...schemaOf(TABLE.key),
    billingMode: dynamodb.BillingMode.PAY_PER_REQUEST,
    timeToLiveAttribute: TABLE.timeToLive,
    stream: dynamodb.StreamViewType.NEW_IMAGE,
    pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
    deletionProtection: true,
    // Even when its own deployment fails: a rollback that tried to delete a protected table would
    // fail too. An empty one costs nothing, and is in no retry's way.
    removalPolicy: RemovalPolicy.RETAIN,
  });
  for (const [indexName, key] of Object.entries(TABLE.indexes)) {
    table.addGlobalSecondaryIndex({
      indexName,
      ...schemaOf(key),
      projectionType: dynamodb.ProjectionType.KEYS_ONLY,
    });
  }
  return table;
}
