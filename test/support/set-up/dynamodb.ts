// One DynamoDB Local for a whole project's tests. Each bank gets its own table in it.
import { startDynamoDbLocal } from '../dynamodb-local.js';

export default async function setUp({ provide }) {
  const { endpoint, stop } = await startDynamoDbLocal();
  provide('dynamodbEndpoint', endpoint);
  return stop;
}
