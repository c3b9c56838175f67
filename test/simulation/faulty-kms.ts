import { createPublicKey, hash } from 'node:crypto';
import type { KMSClient, SignCommandInput } from '@aws-sdk/client-kms';
import { DER } from '@noble/curves/abstract/der.js';
import { kmsVault } from '../../functions/keys/kms-vault.js';
import type { Vault } from '../../functions/keys/vault.js';
import { awsError, type Dice, silence } from './dice.js';

/** For how many of its first uses a key counts as new. */
const NEW_FOR_USES = 4;

/** Puts the real `kmsVault` in front of a KMS that fails, whose keys are those of `keys`. */
export function faultyVault(keys: Vault, dice: Dice): Vault {
  const { random } = dice;
  const newKeys = new Map<string, number>();

  function through(keyName: string, answer: (input: SignCommandInput) => Promise<object>): Vault {
    const send = ({ input }: { input: SignCommandInput }): Promise<object> => {
      const usesLeft = newKeys.get(keyName) ?? 0;
      if (usesLeft > 0) newKeys.set(keyName, usesLeft - 1);
      const possible =
        usesLeft > 0 ? (['keyNotYetUsable'] as const) : (['kmsThrottled', 'kmsOutage'] as const);
      return dice.call(possible, async (fault) => {
        await dice.travel();
        if (fault === 'kmsThrottled') throw awsError('ThrottlingException', 400);
        if (fault === 'keyNotYetUsable')
          throw awsError(random.chance(1 / 2) ? 'NotFoundException' : 'AccessDeniedException', 400);
        const answered = await answer(input);
        if (fault === 'kmsOutage') throw silence(random, 'KMSInternalException');
        return answered;
      });
    };
    return kmsVault({ send } as Pick<KMSClient, 'send'>, { tags: {} });
  }

  return {
    create(principal) {
      // On AWS the stack makes these.
      if (/^(bank|root)@/.test(principal)) return keys.create(principal);
      return through('', async () => {
        const Arn = await keys.create(principal);
        newKeys.set(Arn, NEW_FOR_USES);
        return { KeyMetadata: { Arn } };
      }).create(principal);
    },
    publicKey: (keyName) =>
      through(keyName, async () => {
        const key = createPublicKey({ key: await keys.publicKey(keyName), format: 'jwk' });
        return { PublicKey: key.export({ type: 'spki', format: 'der' }) };
      }).publicKey(keyName),
    sign: (keyName, message) =>
      through(keyName, async ({ Message = new Uint8Array() }) => {
        if (!hash('sha256', message, 'buffer').equals(Message))
          throw new Error("KMS was not sent the message's digest");
        const hex = Buffer.from(await keys.sign(keyName, message)).toString('hex');
        const [r, s] = [BigInt(`0x${hex.slice(0, 64)}`), BigInt(`0x${hex.slice(64)}`)];
        return { Signature: Buffer.from(DER.hexFromSig({ r, s }), 'hex') };
      }).sign(keyName, message),
  };
}
