// What DynamoDB does to calls, and neither the embedded engine nor DynamoDB Local does.
import { classify } from '../../functions/store/dynamodb/failures.js';
import { type Engine, Setback } from '../../functions/store/engine.js';
import { type Key, nameOf } from '../../functions/store/item.js';
import type { Change } from '../../functions/store/writes.js';
import { awsError, type Dice, type Fault, silence } from './dice.js';
import { faultyReads } from './faulty-reads.js';

const ANY_CALL: readonly Fault[] = ['throttled', 'requestLost', 'replyLost'];
const TRANSACTION: readonly Fault[] = [...ANY_CALL, 'conflict', 'lateCommit', 'halfTransaction'];
const ONE_ITEM: readonly Fault[] = [...ANY_CALL, 'conflict'];
const BATCH: readonly Fault[] = [...ANY_CALL, 'unprocessedKeys'];
const PAGE: readonly Fault[] = [...ANY_CALL, 'shortPage', 'emptyPage'];
const INDEX_PAGE: readonly Fault[] = [...PAGE, 'staleIndex'];

/** Long enough for other calls to arrive. */
const LINGER_MS = 30;

/** Each fault starts as the SDK's error, so that the real reading of those errors is tried too. */
function asEngineWould(cause: Error): Error {
  const kind = classify(cause);
  return kind ? new Setback(kind, { cause }) : cause;
}

const refusal = (name: string, members?: object): Error =>
  asEngineWould(awsError(name, 400, members));

const cancelled = (Code: string): Error =>
  refusal('TransactionCanceledException', { CancellationReasons: [{ Code: 'None' }, { Code }] });

export function faultyDatabase(engine: Engine, dice: Dice): Engine {
  const { random, counts } = dice;
  const reads = faultyReads(engine, dice);
  /** The items that transactions are writing, and those transactions' tokens. */
  const busy = new Set<string>();
  const running = new Set<string>();

  function conflicts(names: string[], fault?: Fault): boolean {
    const overlaps = names.some((name) => busy.has(name));
    if (overlaps) counts.overlaps++;
    return overlaps || fault === 'conflict';
  }

  async function transact(changes: readonly Change[], token: string, fault?: Fault): Promise<void> {
    const keys = changes.map(({ key }) => key);
    const names = keys.map(nameOf);
    let error: Error | undefined;
    if (running.has(token)) error = refusal('TransactionInProgressException');
    else if (conflicts(names, fault)) error = cancelled('TransactionConflict');
    else if (fault === 'throttled') error = cancelled('ThrottlingError');
    if (error) {
      await dice.travel();
      throw error;
    }
    for (const name of names) busy.add(name);
    running.add(token);
    try {
      await dice.travel();
      if (fault === 'lateCommit') await dice.sleep(random.between(1, LINGER_MS));
      if (fault === 'halfTransaction')
        await reads.holdBack(keys.filter(() => random.chance(1 / 2)));
      await engine.commit(changes, token);
      reads.noteWritten(changes);
      if (fault === 'halfTransaction') await dice.sleep(LINGER_MS);
    } finally {
      reads.letThrough(names);
      for (const name of names) busy.delete(name);
      running.delete(token);
    }
  }

  function call<T>(possible: readonly Fault[], make: (fault?: Fault) => Promise<T>): Promise<T> {
    const suffer = async (fault: Fault): Promise<T> => {
      // A transaction is throttled in either of two ways.
      if (fault === 'throttled' && !(possible === TRANSACTION && random.chance(1 / 2))) {
        const names = ['ThrottlingException', 'ProvisionedThroughputExceededException'];
        throw refusal(random.pick(names) as string);
      }
      if (fault === 'replyLost') await make().catch(() => {});
      else if (fault === 'lateCommit') dice.track(make(fault));
      else if (fault !== 'requestLost') return make(fault);
      throw asEngineWould(silence(random, 'InternalServerError'));
    };
    return dice.call(possible, (fault) => (fault ? suffer(fault) : make()));
  }

  const onArrival = <T>(
    possible: readonly Fault[],
    make: (fault?: Fault) => Promise<T>,
  ): Promise<T> => call(possible, (fault) => dice.travel().then(() => make(fault)));

  const unlessBusy = <T>(key: Key, error: () => Error, make: () => Promise<T>): Promise<T> =>
    onArrival(ONE_ITEM, (fault) =>
      conflicts([nameOf(key)], fault) ? Promise.reject(error()) : make(),
    );

  return {
    read: (keys) => onArrival(BATCH, (fault) => reads.batch(keys, fault)),
    range: (query) =>
      onArrival(query.index ? INDEX_PAGE : PAGE, (fault) => reads.range(query, fault)),
    scan: (query) => onArrival(PAGE, (fault) => reads.scan(query, fault)),
    commit: (changes, token) => call(TRANSACTION, (fault) => transact(changes, token, fault)),
    readSettled: (key) =>
      unlessBusy(
        key,
        () => cancelled('TransactionConflict'),
        () => engine.readSettled(key),
      ),
    write: (change) =>
      unlessBusy(
        change.key,
        () => refusal('TransactionConflictException'),
        () => engine.write(change),
      ),
  };
}
