// npm run simulate -- --operations 50000 --seed 1
import { hash } from 'node:crypto';
import { parseArgs } from 'node:util';
import { memoryEngine } from '../../local/embedded/engine.js';
import { simulate } from './simulate.js';

/** A longer run opens one bank after another, so that memory is bounded and a failure soon repeats. */
const OPERATIONS_PER_BANK = 50_000;

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';

const { values } = parseArgs({
  options: {
    operations: { type: 'string', default: '2000' },
    seed: { type: 'string', default: String(Date.now()) },
    rate: { type: 'string', default: '0.1' },
    engine: { type: 'string', default: 'embedded' },
  },
});
const [operations, rate] = [Number(values.operations), Number(values.rate)];
const open = { embedded: memoryEngine, dynamodb: dynamoDbLocal }[values.engine];
if (!(operations >= 1 && rate >= 0 && rate < 1 && open)) {
  console.error(
    'Give --operations a count, --rate the share of calls that fail, below 1, and --engine embedded or dynamodb.',
  );
  process.exit(2);
}

async function dynamoDbLocal() {
  const { startDynamoDbLocal } = await import('../support/dynamodb-local.js');
  const { dynamoEngine } = await import('../../functions/store/dynamodb/engine.js');
  const { ensureTable, localClient } = await import('../../local/dynamodb.js');
  const { endpoint, stop } = await startDynamoDbLocal();
  const client = localClient(endpoint, 'simulation');
  await ensureTable(client, 'countersign');
  return { engine: dynamoEngine(client, 'countersign'), close: stop };
}

function addCounts(total, counts) {
  for (const [name, count] of Object.entries(counts).sort())
    total[name] =
      count instanceof Object ? addCounts(total[name] ?? {}, count) : (total[name] ?? 0) + count;
  return total;
}

process.on('exit', (code) => {
  // Node's code for an `await` that nothing is left to settle.
  if (code === 13) console.error('Violation: an operation waits for ever.');
});

const total = { operations: 0 };
const digests = [];
while (total.operations < operations && !process.exitCode) {
  const seed = digests.length === 0 ? values.seed : `${values.seed}/${digests.length}`;
  const share = Math.min(OPERATIONS_PER_BANK, operations - total.operations);
  const again = `--seed ${seed} --operations ${share} --rate ${rate} --engine ${values.engine}`;
  console.log(`After ${total.operations} operations: ${again}`);
  const { engine, close } = await open();
  try {
    const run = await simulate({ engine, seed, operations: share, rate });
    const { digest, routes: _, audit, ...counts } = run;
    digests.push(digest);
    addCounts(total, { ...counts, audited: audit.checked });
  } catch (error) {
    console.error(error.message);
    if (error.cause) console.error(error.cause);
    console.error(`To see it again: npm run simulate -- ${again}`);
    digests.push(error.digest);
    process.exitCode = 1;
  } finally {
    await close();
  }
}
if (!process.exitCode) console.log(`${JSON.stringify(total, undefined, 2)}\nNo violation.`);
console.log(`digest: ${digests.reduce((sum, digest) => hash('sha256', sum + digest))}`);
