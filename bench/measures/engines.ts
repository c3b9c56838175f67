import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startDynamoDbLocal } from '../../test/support/dynamodb-local.js';
import { enrolling } from '../bank.js';
import { builtPath } from '../built.js';
import { resultOf, runNode } from '../child.js';
import type { Figure } from '../figure.js';
import { AT_ONCE, prepareRedemptions, redemptionsPerSecond } from '../load.js';
import { interleave, median, ratio, type Side, times } from '../rounds.js';
import { serveBank } from '../serve.js';
import type { Workshop } from '../workshop.js';

const EACH_PAYER = 10;

/** As the first test of a file has it: nothing is loaded or compiled beforehand. */
const START_TEST_BANK = `
const startedMs = performance.now();
const { startTestBank } = await import(process.argv[1]);
const bank = await startTestBank({ dynamodbEndpoint: process.argv[2] });
console.log(performance.now() - startedMs);
await bank.close();
`;

export async function measure(workshop: Workshop): Promise<Figure[]> {
  const starts = await interleave(
    { embedded: () => startMs(), dynamoDb: startWithDynamoDbMs },
    { warmUp: 1, rounds: 3 },
  );
  const { endpoint, stop } = await startDynamoDbLocal(
    await mkdtemp(join(workshop.folder, 'dynamodb-')),
  );
  workshop.afterwards(stop);
  const rates = await interleave(
    {
      embedded: await redeeming(workshop),
      dynamoDb: await redeeming(workshop, '--dynamodb-endpoint', endpoint),
    },
    { warmUp: 2, rounds: 3 },
  );
  return [
    {
      label: 'Starting DynamoDB Local and a test bank',
      value: median(starts.dynamoDb),
      unit: 'ms',
    },
    { label: 'Starting an embedded test bank', value: median(starts.embedded), unit: 'ms' },
    {
      label: '  as fast',
      value: ratio(starts.dynamoDb, starts.embedded),
      unit: 'times',
      target: ['at least', 5],
    },
    {
      label: `Durable redemptions over HTTP, ${AT_ONCE} at once: DynamoDB Local`,
      value: median(rates.dynamoDb),
      unit: '/s',
    },
    { label: 'The same, embedded', value: median(rates.embedded), unit: '/s' },
    {
      label: '  as many',
      value: ratio(rates.embedded, rates.dynamoDb),
      unit: 'times',
      target: ['at least', 3],
    },
  ];
}

async function startMs(...endpoint: string[]): Promise<number> {
  const entry = pathToFileURL(builtPath('local/testing.js')).href;
  return resultOf(
    await runNode(['--input-type=module', '--eval', START_TEST_BANK, entry, ...endpoint]),
  );
}

async function startWithDynamoDbMs(): Promise<number> {
  const startedMs = performance.now();
  const { endpoint, stop } = await startDynamoDbLocal();
  const listeningMs = performance.now() - startedMs;
  return listeningMs + (await startMs(endpoint).finally(stop));
}

/** Each round gives its redemptions a second. */
async function redeeming(workshop: Workshop, ...flags: string[]): Promise<Side> {
  const { url, operatorKey } = await serveBank(workshop, ...flags);
  const enrol = enrolling({ url }, operatorKey);
  const payee = await enrol('provider');
  const payers = await Promise.all(times(AT_ONCE, (index) => enrol(`payer-${index}`)));
  return async () => redemptionsPerSecond(url, await prepareRedemptions(payee, payers, EACH_PAYER));
}
