// A self-held key: making one, and proving to an operator that you hold it.
import { type Command, Option } from 'commander';
import { createEnrolment } from '../../client/signing.js';
import { Failure } from '../../shared/failure.js';
import { fileSigner, generateKey } from '../../shared/saproxy/file-signer.js';
import type { Algorithm } from '../../shared/saproxy/keys.js';
import { Principal } from '../../shared/saproxy/party.js';
import { checkShape } from '../../shared/saproxy/shape.js';
import { answer, deliver, type OutOptions, withOut } from '../answer.js';
import * as parse from '../arguments.js';
import { signerFor } from '../connect.js';
import { offlineCommand, withKeyOptions } from '../define.js';
import { writeNew } from '../files/write.js';
import type { KeyOptions } from '../settings.js';

export function addKeyCommands(program: Command): void {
  const key = program
    .command('key')
    .description('Make a key of your own, and prove that you hold it');

  offlineCommand(key, 'create', 'Make a private key, in a new file that only you can read', [
    'key create alice.pem',
  ])
    .argument('<file>', 'the new file')
    .addOption(
      new Option('--algorithm <name>', 'P-256 or Ed25519')
        .choices(['ES256', 'EdDSA'])
        .default('ES256'),
    )
    .action(async (file: string, options: OutOptions & { algorithm: Algorithm }) => {
      if (file === '-') throw new Failure('A private key is never printed: name a file for it.');
      const pem = generateKey(options.algorithm);
      await writeNew(file, pem);
      const { publicKey } = fileSigner(pem);
      answer(options, { file, publicKey }, `Wrote a new ${publicKey.crv} key to ${file}.`);
    });

  const enrolment = offlineCommand(
    key,
    'enrolment',
    'Sign what an operator needs to certify your key',
    ['key enrolment alice@bank.test --key-file alice.pem --out alice.enrolment'],
  ).argument('<principal>', 'the name that you are to have, as name@realm', parse.name);
  withOut(withKeyOptions(enrolment), 'the enrolment').action(
    async (name: string, options: KeyOptions & OutOptions) => {
      checkShape(Principal, name, 'the principal');
      const signer = await signerFor(options);
      if (!signer) throw new Failure('Say which key, with --key-file or --kms-key.');
      const signed = await createEnrolment(name, signer);
      await deliver(options, { name, enrolment: signed }, signed);
    },
  );
}
