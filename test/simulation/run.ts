// npm run simulate -- --operations 50000 --seed 1
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { startDatabase } from '../support/dynamodb-local.js';
import { simulate } from './simulate.js';

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

const { values } = parseArgs({
  options: {
    operations: { type: 'string', default: '2000' },
    seed: { type: 'string', default: String(Date.now()) },
    rate: { type: 'string', default: '0.1' },
  },
});
const [operations, rate] = [Number(values.operations), Number(values.rate)];
if (!(operations >= 1 && rate >= 0 && rate < 1)) {
  console.error('Give --operations a count, and --rate the share of calls that fail, below 1.');
  process.exit(2);
}

const scratch = await mkdtemp(join(tmpdir(), 'countersign-simulation-'));
const database = await startDatabase(scratch, { inMemory: true });
try {
  console.log(`Seed ${values.seed}`);
  const { outcomes, routes, ...result } = await simulate({
    endpoint: database.endpoint,
    keyFolder: join(scratch, 'keys'),
    seed: values.seed,
    operations,
    rate,
    progress: (done) => console.log(`${done.operations} operations`),
  });
  const sorted = Object.fromEntries(Object.entries(outcomes).sort());
  console.log(JSON.stringify({ ...result, outcomes: sorted }, undefined, 2));
  console.log('No violation.');
} catch (error) {
  console.error(error.message);
  if (error.cause) console.error(error.cause);
  process.exitCode = 1;
} finally {
  await database.stop();
  await rm(scratch, { recursive: true, force: true });
}
