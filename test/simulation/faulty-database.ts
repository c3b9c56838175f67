// What DynamoDB does to calls, and DynamoDB Local does not.
import { setTimeout as sleep } from 'node:timers/promises';
import {
  BatchGetItemCommand,
  DeleteItemCommand,
  PutItemCommand,
  QueryCommand,
  ScanCommand,
  TransactGetItemsCommand,
  TransactWriteItemsCommand,
  UpdateItemCommand,
} from '@aws-sdk/client-dynamodb';
import type { Connection } from '../../functions/store/connection.js';
import type { Attributes } from '../../functions/store/dynamodb/attributes.js';
import { awsError, type Dice, type Fault, silence } from './dice.js';
import { faultyReads, nameOf, type Send, type Target } from './faulty-reads.js';

type Client = Connection['client'];

const ANY_CALL: readonly Fault[] = ['throttled', 'requestLost', 'replyLost'];

/** Long enough for other calls to arrive. */
const LINGER_MS = 30;

export function faultyDatabase(
  client: Client,
  dice: Dice,
  track: (call: Promise<unknown>) => unknown,
): Client {
  const { random, counts } = dice;
  const send = client.send.bind(client) as Send;
  const reads = faultyReads(send, dice);
  /** The items that transactions are writing, and those transactions' tokens. */
  const busy = new Set<string>();
  const running = new Set<string | undefined>();
  const travel = (): unknown => dice.latencyMs > 0 && sleep(dice.latencyMs);

  const cancelled = (targets: Target[], Code: string, hit: (target: Target) => boolean): Error =>
    awsError('TransactionCanceledException', 400, {
      CancellationReasons: targets.map((target) => ({ Code: hit(target) ? Code : 'None' })),
    });

  /** The reason for which DynamoDB would cancel a transaction on these items just now. */
  function cancellation(targets: Target[], fault?: Fault): Error | undefined {
    const isBusy = (target: Target): boolean => busy.has(nameOf(target.Key ?? target.Item));
    if (targets.some(isBusy)) {
      counts.overlaps++;
      return cancelled(targets, 'TransactionConflict', isBusy);
    }
    if (fault !== 'conflict' && fault !== 'throttled') return undefined;
    const victim = random.pick(targets);
    const code = fault === 'conflict' ? 'TransactionConflict' : 'ThrottlingError';
    return cancelled(targets, code, (target) => target === victim);
  }

  async function transact(command: TransactWriteItemsCommand, fault?: Fault): Promise<object> {
    const { TransactItems = [], ClientRequestToken: token } = command.input;
    const targets = TransactItems.flatMap((action) => Object.values(action) as Target[]);
    const refusal =
      token && running.has(token)
        ? awsError('TransactionInProgressException', 400)
        : cancellation(targets, fault);
    if (refusal) {
      await travel();
      throw refusal;
    }
    const names = targets.map((target) => nameOf(target.Key ?? target.Item));
    for (const name of names) busy.add(name);
    running.add(token);
    try {
      await travel();
      if (fault === 'lateCommit') await sleep(random.between(1, LINGER_MS));
      if (fault === 'halfTransaction')
        await reads.holdBack(targets.filter(() => random.chance(1 / 2)));
      const answer = await send(command);
      reads.noteWritten(TransactItems);
      if (fault === 'halfTransaction') await sleep(LINGER_MS);
      return answer;
    } finally {
      reads.letThrough(names);
      for (const name of names) busy.delete(name);
      running.delete(token);
    }
  }

  async function writeAlone(command: object, key?: Attributes, fault?: Fault): Promise<object> {
    await travel();
    const overlaps = busy.has(nameOf(key));
    if (overlaps) counts.overlaps++;
    if (overlaps || fault === 'conflict') throw awsError('TransactionConflictException', 400);
    return send(command);
  }

  /** The faults peculiar to a kind of call, and how to make it. */
  function plan(command: object): [readonly Fault[], (fault?: Fault) => Promise<object>] {
    if (command instanceof TransactWriteItemsCommand)
      return [['conflict', 'lateCommit', 'halfTransaction'], (fault) => transact(command, fault)];
    if (command instanceof PutItemCommand)
      return [['conflict'], (fault) => writeAlone(command, command.input.Item, fault)];
    if (command instanceof DeleteItemCommand || command instanceof UpdateItemCommand)
      return [['conflict'], (fault) => writeAlone(command, command.input.Key, fault)];
    let possible: Fault[] = [];
    let read = (_fault?: Fault): Promise<object> => send(command);
    if (command instanceof TransactGetItemsCommand) {
      const targets = command.input.TransactItems?.map(({ Get }) => Get as Target) ?? [];
      possible = ['conflict'];
      read = (fault) => {
        const refusal = cancellation(targets, fault);
        return refusal ? Promise.reject(refusal) : send(command);
      };
    } else if (command instanceof BatchGetItemCommand) {
      possible = ['unprocessedKeys'];
      read = (fault) => reads.batch(command.input, fault);
    } else if (command instanceof QueryCommand || command instanceof ScanCommand) {
      possible = ['shortPage', 'emptyPage'];
      if (command.input.IndexName) possible.push('staleIndex');
      read = (fault) => reads.page(command, fault);
    }
    return [possible, (fault) => Promise.resolve(travel()).then(() => read(fault))];
  }

  function sendWithFaults(command: object): Promise<object> {
    const [possible, make] = plan(command);
    return dice.call([...ANY_CALL, ...possible], async (fault) => {
      // A transaction is throttled in either of two ways.
      const asCancellation = command instanceof TransactWriteItemsCommand && random.chance(1 / 2);
      if (fault === 'throttled' && !asCancellation) {
        const names = ['ThrottlingException', 'ProvisionedThroughputExceededException'];
        throw awsError(random.pick(names) as string, 400);
      }
      if (fault === 'replyLost') await make().catch(() => {});
      else if (fault === 'lateCommit') track(make(fault));
      else if (fault !== 'requestLost') return make(fault);
      throw silence(random, 'InternalServerError');
    });
  }

  return { send: sendWithFaults as Client['send'] };
}
