// Each takes one safeguard away, between the store and the database, and the simulation must notice.
import { describe, expect, it } from 'vitest';
import { Setback } from '../../functions/store/engine.js';
import { memoryEngine } from '../../local/embedded/engine.js';
import { RACES } from './rushes.js';
import { simulate } from './simulate.js';

const withoutConditionsOn = (prefix) => (engine) => ({
  ...engine,
  commit: (changes, token) =>
    engine.commit(
      changes.map((each) => (each.key.pk.startsWith(prefix) ? { ...each, when: undefined } : each)),
      token,
    ),
});

/** Hides the reason for a conflict, so that the store does not try again. */
const withoutConflictRetry = (engine) => ({
  ...engine,
  commit: (changes, token) =>
    engine.commit(changes, token).catch((error) => {
      throw error instanceof Setback && error.kind === 'busy' ? error.cause : error;
    }),
});

const failureOf = async (sabotage) =>
  simulate({ ...(await memoryEngine()), seed: 7, operations: 5000, rushes: RACES, sabotage }).catch(
    (error) => error,
  );

describe('the simulation fails, with its seed and history, without', { timeout: 900_000 }, () => {
  it.each([
    ["the condition on a cheque's record", withoutConditionsOn('cheque#'), /no order of round/],
    ["the condition on an account's funds", withoutConditionsOn('account#'), /no order of round/],
    ['the condition on a budget', withoutConditionsOn('budget#'), /no order of round/],
    ['the retry after a conflict', withoutConflictRetry, /failed/],
  ])('%s', async (_name, sabotage, complaint) => {
    const { message } = await failureOf(sabotage);
    const [history, verdict] = message.split(/\nSeed 7, after \d+ operations: /);
    expect(history).toMatch(/^History of the last scene:\n\d+ \d+ enrol /);
    expect(verdict).toMatch(complaint);
  });
});

it('fails again in the same way, given the same seed', async () => {
  const first = await failureOf(withoutConditionsOn('cheque#'));
  const second = await failureOf(withoutConditionsOn('cheque#'));
  expect(first.message).toContain('no order of round');
  expect([second.message, second.digest]).toEqual([first.message, first.digest]);
});
