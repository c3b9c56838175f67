// Consents, and the requests and decisions that they lead to.
import { type Command, Option } from 'commander';
import type { Client } from '../../client/client.js';
import type { Consent } from '../../shared/api/tokens.js';
import { Failure } from '../../shared/failure.js';
import { answer, handOver, type OutOptions, withOut } from '../answer.js';
import * as parse from '../arguments.js';
import { asReader, asSigner } from '../connect.js';
import { readingCommand, signingCommand, tokenFields } from '../define.js';
import { readGiven } from '../files/bundle.js';
import { type RepeatOptions, repeatably, withIdempotencyKey } from '../repeatable.js';
import type { BankOptions } from '../settings.js';
import { describeAction, describeMissing } from '../views/sentences.js';
import { type AuthorityOptions, authorityOf, withAuthorityOptions } from './authority.js';
import { showIssued } from './delegating.js';

interface ConsentOptions extends AuthorityOptions {
  cheque?: string;
  objective?: string;
  server?: string;
  to?: string;
  participant?: string[];
}

/** A consent to something that exists repeats its terms, and cannot state others. */
const OWN_TERMS = ['server', 'to', 'object', 'action', 'amount', 'detail', 'participant'];

export function addAgreeingCommands(program: Command): void {
  withAuthorityOptions(
    signingCommand(program, 'consent', 'Agree to a cheque or a joint action, or propose one', [
      'consent --cheque <id>',
      'consent --objective <id>',
      'consent --server vault --object door:7 --action open',
    ])
      .addOption(
        new Option('--cheque <id>', 'agree to this cheque')
          .argParser(parse.id)
          .conflicts(['objective', ...OWN_TERMS]),
      )
      .addOption(
        new Option('--objective <id>', 'agree to this proposal')
          .argParser(parse.id)
          .conflicts(OWN_TERMS),
      )
      .addOption(
        new Option(
          '--server <name>',
          'propose an action at this server; the bank collects the consents',
        )
          .argParser(parse.name)
          .conflicts('to'),
      )
      .option('--to <name>', 'address the consent straight to a server or co-signer', parse.name)
      .option(
        '--participant <name>',
        'one of exactly those who must agree',
        parse.each(parse.name),
      ),
  ).action(async (options: ConsentOptions) => {
    const client = await asSigner(options);
    const fields = await consentFields(client, options);
    const consent = await repeatably(options, (call) => client.consent(fields, call));
    await showIssued(options, consent, ...whatNext(consent));
  });

  readingCommand(program, 'refuse', 'Refuse to consent to a proposal', ['refuse <id>'])
    .argument('<objective>', 'its id', parse.id)
    .action(async (id: string, options: BankOptions) => {
      const objective = await (await asReader(options)).refuseConsent({ id });
      answer(options, objective, `Refused: ${describeAction(objective)}`);
    });

  withAuthorityOptions(
    signingCommand(program, 'request', 'Ask a server to do something', [
      'request --to vault --object door:7 --action open --proof <id> --out request.txt',
    ])
      .requiredOption('--to <name>', 'the server', parse.name)
      .option('--cheque <id>', 'a guaranteed cheque that pays for it', parse.id),
  ).action(async (options: AuthorityOptions & { to: string; cheque?: string }) => {
    const client = await asSigner(options);
    const fields = {
      to: options.to,
      cheque: options.cheque,
      ...(await authorityOf(client, options)),
    };
    await showIssued(options, await repeatably(options, (call) => client.request(fields, call)));
  });

  const decide = readingCommand(
    program,
    'decide',
    'Judge a request to you by your policy, and spend it',
    ['decide request.txt --out receipt.txt'],
  ).argument('[request]', 'its id, or a file with its bundle');
  withIdempotencyKey(withOut(decide, 'the receipt')).action(
    async (argument: string | undefined, options: BankOptions & OutOptions & RepeatOptions) => {
      const given = await readGiven(argument);
      const client = await asReader(options);
      const fields = 'id' in given ? { request: given.id } : given;
      const decision = await repeatably(options, (call) => client.decide(fields, call));
      const line = `Allowed, on the word of ${decision.voices.join(' and ')}: ${describeAction(decision)}`;
      await handOver(options, decision, decision.id, line);
    },
  );
}

async function consentFields(
  client: Client,
  options: ConsentOptions,
): Promise<Parameters<Client['consent']>[0]> {
  const { cheque, objective, server, to, participant: participants } = options;
  if (cheque) return { cheque, ...tokenFields(options) };
  if (objective) return { objective, ...tokenFields(options) };
  if (server) return { server, participants, ...(await authorityOf(client, options)) };
  if (to) return { to, participants, ...(await authorityOf(client, options)) };
  throw new Failure('Say what you agree to, with --cheque, --objective, --server or --to.');
}

function whatNext({ cheque, objective, request, missing }: Consent): string[] {
  if (request) return [`That was enough. The server can now run: countersign decide ${request}`];
  if (missing?.length) {
    const how = cheque ? `--cheque ${cheque}` : objective && `--objective ${objective}`;
    const needs = `It still needs ${describeMissing(missing)}.`;
    return how ? [needs, `They run: countersign consent ${how}`] : [needs];
  }
  return cheque
    ? [`That was enough. Its signer or payee can now run: countersign guarantee ${cheque}`]
    : [];
}
