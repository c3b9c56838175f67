import { type Bank, createBank } from '../../bank/core/bank.js';
import type { Vault } from '../../keys/vault.js';
import { connect } from '../../store/connection.js';
import { createDynamoClient, dynamoEngine } from '../../store/dynamodb/engine.js';
import { optionalSetting, setting } from './contract.js';
import { log } from './log.js';

/** Which keys the vault can really use is for the function's role to say. */
export function deployedBank(vault?: Vault): Bank {
  return createBank({
    realm: setting('COUNTERSIGN_REALM'),
    db: connect(dynamoEngine(createDynamoClient(), setting('COUNTERSIGN_TABLE'))),
    callsPerSecond: Number(optionalSetting('COUNTERSIGN_CALLS_PER_SECOND')) || undefined,
    highVolume: optionalSetting('COUNTERSIGN_HIGH_VOLUME') === 'true',
    origin: optionalSetting('COUNTERSIGN_ORIGIN'),
    vault,
    log,
  });
}
