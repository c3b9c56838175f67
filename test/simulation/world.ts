// The real bank, client and store, with faults between them and a clock that the simulation moves.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient, createOperator, createVerifier } from '../../client/index.js';
import { createBank } from '../../functions/bank/core/bank.js';
import { setUp } from '../../functions/bank/principals/set-up.js';
import { fileVault } from '../../functions/keys/file-vault.js';
import { connect } from '../../functions/store/connection.js';
import { createLocalApp } from '../../local/app.js';
import { ensureTable, localClient } from '../../local/dynamodb.js';
import { createFaults } from './faults.js';
import { createNetwork } from './network.js';
import { seeded } from './random.js';

export const REALM = 'bank.test';
export const SKEW_SECONDS = 3;

const TABLE = 'countersign';
const URL = 'http://127.0.0.1';

export async function openWorld({
  endpoint,
  keyFolder,
  seed,
  rate,
  sabotage = (client) => client,
}) {
  const dynamo = localClient(endpoint, randomBytes(8).toString('hex'));
  await ensureTable(dynamo, TABLE);
  const faults = createFaults({ seed, skewMs: SKEW_SECONDS * 1000 });
  const chance = seeded(`network ${seed}`);
  let nowMs = Date.UTC(2027, 0);
  const clock = () => nowMs++;
  const routes = new Set();
  const errors = [];
  const log = (_message, { route, error }) => {
    routes.add(route);
    if (error) errors.splice(0, errors.length, error);
  };
  const bank = createBank({
    realm: REALM,
    db: connect(sabotage(faults.wrap(dynamo)), TABLE, {
      random: chance.next,
      sleep: (ms) => sleep(ms / 4),
      // The store still counts its tries, and a slow machine changes nothing.
      deadlineMs: Number.POSITIVE_INFINITY,
    }),
    vault: faults.wrapVault(fileVault(keyFolder)),
    clock: faults.wrapClock(clock),
    log: { info: log, warn: log, error: log },
  });
  await setUp(bank);
  faults.rate = rate;

  const operatorKey = `cso_${randomBytes(32).toString('hex')}`;
  const app = createLocalApp(bank, operatorKey);
  const network = createNetwork({ app, faults, random: chance, errors });
  const transport = (caller) => ({ url: URL, fetch: network.fetchFor(caller), retries: 0 });
  return {
    bank,
    faults,
    network,
    routes,
    /** The table with no faults in the way, for looking at what happened. */
    plain: connect(dynamo, TABLE),
    operator: createOperator({ ...transport(), operatorKey }),
    verifier: createVerifier(await createClient(transport()).discover()),
    /** Given a `caller`, the client follows it from one API key to the next. */
    clientFor: ({ apiKey, signer }, caller) =>
      createClient({ ...transport(caller), apiKey, signer, clock }),
    now: () => Math.floor(nowMs / 1000),
    advance(seconds) {
      nowMs += seconds * 1000;
    },
    close: () => dynamo.destroy(),
  };
}
