import { setUp } from '../bank/principals/set-up.js';
import { createKmsClient, kmsVault } from '../keys/kms-vault.js';
import { keys } from '../store/layout.js';
import { createReader } from '../store/reader.js';
import { deployedBank } from './runtime/bank.js';
import type { SetUpProperties } from './runtime/contract.js';
import { customResource, type ResourceEvent } from './runtime/custom-resource.js';
import type { Handler } from './runtime/log.js';

const bank = deployedBank(kmsVault(createKmsClient()));

export const handler: Handler<ResourceEvent<SetUpProperties>, void> = customResource(
  async ({ RequestType, ResourceProperties: { Table, RootKey, BankKey, AuthorityKey } }) => {
    // A forgotten setting must not swap a working bank for an empty one.
    if (RequestType === 'Update' && !(await createReader(bank.db)(keys.realm()))) {
      throw new Error(`the table ${Table} holds no bank: name the one in use as existingTable`);
    }
    await setUp(bank, { root: RootKey, bank: BankKey, authority: AuthorityKey });
  },
);
