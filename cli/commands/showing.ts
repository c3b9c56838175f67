import type { Command } from 'commander';
import type { Client } from '../../client/client.js';
import type { Decision, Objective } from '../../shared/api/actions.js';
import type { Cheque } from '../../shared/api/cheques.js';
import type { IssuedToken } from '../../shared/api/tokens.js';
import { Failure } from '../../shared/failure.js';
import { formatMoney } from '../../shared/saproxy/amounts.js';
import { idOf } from '../../shared/saproxy/bundle.js';
import { drawTree } from '../../shared/saproxy/draw.js';
import { outline } from '../../shared/saproxy/outline.js';
import { Refusal, refuse } from '../../shared/saproxy/refusal.js';
import { answer, deliver, type OutOptions, withOut } from '../answer.js';
import { asReader } from '../connect.js';
import { readingCommand } from '../define.js';
import { readGiven } from '../files/bundle.js';
import type { BankOptions } from '../settings.js';
import { chequeIn } from '../views/cheque.js';
import { describeAction, describeMissing, describeToken, facts } from '../views/sentences.js';

interface Found {
  value: object;
  bundle?: string;
  lines: string[];
}

export function addShowCommand(program: Command): void {
  withOut(
    readingCommand(program, 'show', 'Show how a cheque, token, proposal or decision stands', [
      'show <id>',
      'show <id> --out cheque.txt',
    ]),
  )
    .argument('[token]', 'its id, or a file with its bundle')
    .action(async (argument: string | undefined, options: BankOptions & OutOptions) => {
      const given = await readGiven(argument);
      const id = 'id' in given ? given.id : subjectOf(given.bundle);
      const { value, bundle, lines } = await find(await asReader(options), id);
      if (options.out === undefined) {
        return answer(
          options,
          value,
          ...lines,
          ...(bundle ? ['', ...drawTree(bundle).split('\n')] : []),
        );
      }
      if (!bundle) throw new Failure('This is a proposal, which has no bundle: leave out --out.');
      await deliver(options, value, bundle);
    });
}

/** The bank files a guarantee under its cheque. */
function subjectOf(bundle: string): string {
  return outline(bundle)[0]?.kind === 'guarantee' ? chequeIn(bundle).id : idOf(bundle);
}

/** An id does not say what it is the id of, so each kind is asked for in turn. */
async function find(client: Client, id: string): Promise<Found> {
  const lookups = [
    () => client.getCheque({ id }).then(ofCheque),
    () => client.getDecision({ id }).then(ofDecision),
    () => client.getObjective({ id }).then(ofObjective),
    ...[client.getGrant, client.getRole, client.getConsent, client.getRequest].map(
      (get) => () => get({ id }).then(ofToken),
    ),
  ];
  for (const lookup of lookups) {
    try {
      return await lookup();
    } catch (error) {
      if (!(error instanceof Refusal && error.code === 'not_found')) throw error;
    }
  }
  return refuse('not_found', `you are party to nothing with the id ${id}`);
}

function ofCheque(cheque: Cheque): Found {
  const { id, status, amount, account, from, to, reference, redeemed, missing } = cheque;
  const lines = facts({
    cheque: id,
    status,
    amount: formatMoney(amount),
    account,
    from,
    to,
    reference,
    valid: `${cheque.notBefore} to ${cheque.expiresAt}`,
    needs: describeMissing(missing),
    paid: redeemed && `${formatMoney(redeemed.amount)} at ${redeemed.at}`,
  });
  return { value: cheque, bundle: cheque.bundle, lines };
}

function ofDecision(decision: Decision): Found {
  const lines = facts({
    request: decision.id,
    status: `allowed at ${decision.at}, by version ${decision.policyVersion} of the policy`,
    from: decision.requester,
    says: describeAction(decision),
    voices: decision.voices.join(', '),
  });
  return { value: decision, bundle: decision.receipt, lines };
}

function ofObjective(objective: Objective): Found {
  const { id, status, from, to, request } = objective;
  const lines = facts({
    objective: id,
    status,
    from,
    server: to,
    says: describeAction(objective),
    agreed: objective.agreed.join(', '),
    refused: objective.refused.join(', '),
    needs: describeMissing(objective.missing),
    request,
  });
  return { value: objective, lines };
}

function ofToken(token: IssuedToken): Found {
  const lines = facts({
    [token.kind]: token.id,
    status: token.status,
    says: describeToken(token),
    valid: `${token.notBefore} to ${token.expiresAt}`,
  });
  return { value: token, bundle: token.bundle, lines };
}
