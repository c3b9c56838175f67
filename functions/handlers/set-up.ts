import { setUp } from '../bank/principals/set-up.js';
import { createKmsClient, keyFaultOf, kmsVault } from '../keys/kms-vault.js';
import { keys } from '../store/layout.js';
import { createReader } from '../store/reader.js';
import { deployedBank } from './runtime/bank.js';
import type { SetUpProperties } from './runtime/contract.js';
import { customResource, type ResourceEvent } from './runtime/custom-resource.js';
import { type Handler, log } from './runtime/log.js';

const vault = kmsVault(createKmsClient());
const bank = deployedBank(vault);

/**
 * A stack can name a key that has been replaced and put out of use: after a rollback, or once an
 * operator has rotated the authority's. Only a key that is new to the stack is worth waiting for.
 */
async function unlessRetired(key: string, keyBefore: string): Promise<string | undefined> {
  try {
    await vault.publicKey(key);
    return key;
  } catch (error) {
    const fault = keyFaultOf(error);
    const isRetired = fault === 'disabled' || (fault === 'unreachable' && key === keyBefore);
    if (!isRetired) throw error;
    log.warn('set-up is ignoring a key that is out of use', { key, fault });
    return undefined;
  }
}

export const handler: Handler<ResourceEvent<SetUpProperties>, void> = customResource(
  'set-up',
  async (event) => {
    const { Table, RootKey, BankKey, AuthorityKey } = event.ResourceProperties;
    if (event.RequestType !== 'Update')
      return setUp(bank, { root: RootKey, bank: BankKey, authority: AuthorityKey });
    // A forgotten setting must not swap a working bank for an empty one.
    if (!(await createReader(bank.db)(keys.realm())))
      throw new Error(`the table ${Table} holds no bank: name the one in use as existingTable`);
    const before = event.OldResourceProperties;
    return setUp(bank, {
      bank: await unlessRetired(BankKey, before.BankKey),
      authority: await unlessRetired(AuthorityKey, before.AuthorityKey),
    });
  },
);
