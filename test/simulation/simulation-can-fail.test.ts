// Each takes one safeguard away, between the store and the database, and the simulation must notice.
import { join } from 'node:path';
import { TransactWriteItemsCommand } from '@aws-sdk/client-dynamodb';
import { describe, expect, inject, it } from 'vitest';
import { simulate } from './simulate.js';

/** Makes the conditions on one kind of item always hold. */
const withoutConditionsOn = (prefix) => (client) => ({
  send(command) {
    if (!(command instanceof TransactWriteItemsCommand)) return client.send(command);
    const input = structuredClone(command.input);
    for (const action of input.TransactItems.flatMap(Object.values)) {
      const { ConditionExpression: condition, Key, Item } = action;
      if (condition && (Key ?? Item).pk.S.startsWith(prefix))
        action.ConditionExpression = `attribute_exists(pk) OR attribute_not_exists(pk) OR ${condition}`;
    }
    return client.send(new TransactWriteItemsCommand(input));
  },
});

/** Hides the reason for a conflict, so that the store does not try again. */
const withoutConflictRetry = (client) => ({
  send: (command) =>
    client.send(command).catch((error) => {
      for (const reason of error.CancellationReasons ?? []) {
        if (reason.Code === 'TransactionConflict') reason.Code = 'Unexpected';
      }
      throw error;
    }),
});

describe('the simulation fails, with its seed and history, without', { timeout: 900_000 }, () => {
  it.each([
    ["the condition on a cheque's record", withoutConditionsOn('cheque#'), /no order of round/],
    ["the condition on an account's funds", withoutConditionsOn('account#'), /no order of round/],
    ['the condition on a budget', withoutConditionsOn('budget#'), /no order of round/],
    ['the retry after a conflict', withoutConflictRetry, /failed/],
  ])('%s', async (_name, sabotage, complaint) => {
    const { message } = await simulate({
      endpoint: inject('dynamodbEndpoint'),
      keyFolder: join(inject('scratch'), 'simulation'),
      seed: 7,
      operations: 5000,
      sabotage,
    }).catch((error) => error);
    expect(message).toMatch(/^History of the last scene:\n1 \d+ enrol .*\nSeed 7: /s);
    expect(message.split('Seed 7: ')[1]).toMatch(complaint);
  });
});
