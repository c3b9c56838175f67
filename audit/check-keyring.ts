// Each version of a principal's passkeys follows from the one before, by an invitation or an assertion.
import { INVITATION_MS } from '../functions/bank/passkeys/invitations.js';
import { challengeOf } from '../functions/bank/passkeys/keyring.js';
import { keys } from '../functions/store/layout.js';
import type { KeyringRecord } from '../functions/store/passkey-records.js';
import { registrationInput } from '../shared/api/passkey-challenge.js';
import { NewPasskey } from '../shared/api/passkeys.js';
import { sha256 } from '../shared/saproxy/token.js';
import { checkChain } from './check-chain.js';
import { fieldsIn } from './check-deed.js';
import { demand, type Evidence, same } from './evidence.js';

export async function checkKeyring(evidence: Evidence, record: KeyringRecord): Promise<void> {
  const { name, version, passkeys, change } = record;
  const before = await checkChain(evidence, record, keys.keyring);
  demand(
    passkeys.every(({ id, credentialId }) => id === sha256(credentialId)),
    'a passkey is under the wrong id',
  );
  const wrong = `version ${version} does not follow from the one before`;
  if (change === 'invited') return demand(record.by && passkeys.length === 0, wrong);
  demand(before, wrong);
  if (change === 'accepted') {
    const wasInvited = before.change === 'invited' && record.atMs < before.atMs + INVITATION_MS;
    return demand(wasInvited && passkeys.length === 1, wrong);
  }

  const asked = await evidence.get(keys.assertion(record.assertion ?? ''));
  demand(
    asked?.name === name && asked.keyringVersion === before.version && !asked.refusal,
    `no assertion of ${name} stands behind version ${version}`,
  );
  const { method, path } = asked.terms;
  if (change === 'removed') {
    const left = before.passkeys.filter(({ id }) => path !== `/v1/passkeys/${id}`);
    const isOneFewer = left.length < before.passkeys.length && same(passkeys, left);
    return demand(method === 'DELETE' && isOneFewer, wrong);
  }
  const [{ credentialId, publicKey } = { credentialId: '', publicKey: '' }] = passkeys.slice(-1);
  demand(path === '/v1/passkeys' && same(passkeys.slice(0, -1), before.passkeys), wrong);
  const { readRegistration } = await import('../functions/keys/webauthn.js');
  const made = await readRegistration(NewPasskey.parse(fieldsIn(asked)), {
    challenge: challengeOf(registrationInput(name)),
    origin: asked.origin,
  });
  demand(same(made, { credentialId, publicKey }), 'the passkey added is not the one asked for');
}
