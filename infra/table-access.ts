// Which items each function may touch.
import type { ITable } from 'aws-cdk-lib/aws-dynamodb';
import { Effect, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { keys, ranges } from '../functions/store/layout.js';
import type { IndexName } from '../functions/store/table.js';
import { bankOf, rootOf } from '../shared/saproxy/party.js';
import type { FunctionName } from './roles.js';

/** A partition key of each kind. Only its prefix matters. */
const SAMPLES = {
  realm: keys.realm().pk,
  principal: keys.principal('').pk,
  publicKey: keys.publicKey('').pk,
  spareKey: keys.spareKey('').pk,
  account: keys.account('').pk,
  credit: keys.credits('')[0]?.pk,
  holdings: keys.holdings('', '').pk,
  entry: ranges.entries('')[0],
  checkpoint: keys.checkpoint('', '').pk,
  cheque: keys.cheque('').pk,
  token: keys.token('').pk,
  budget: keys.budget('').pk,
  accountPolicy: keys.policy(bankOf(''), '').pk,
  serverPolicy: keys.policy('', '').pk,
  objective: keys.objective('').pk,
  decision: keys.decision('').pk,
  spent: keys.spent('', '').pk,
  replay: keys.replay('', '').pk,
  inbox: ranges.inbox('')[0],
  feed: keys.feed('', 0).pk,
  webhook: keys.webhook('').pk,
};

type Kind = keyof typeof SAMPLES;

export function prefixOf(kind: Kind): string {
  return `${SAMPLES[kind]?.split('#')[0]}#`;
}

interface Access {
  /** Read by key. */
  gets?: Kind[];
  /** Read as ranges of the table. */
  queries?: Kind[];
  /** An index holds only keys, and has its own partitions, so it is granted whole. */
  indexes?: IndexName[];
  /** Written in transactions. */
  writes?: Kind[];
  /** Written or removed one at a time. */
  puts?: Kind[];
  deletes?: Kind[];
}

/** A webhook's record holds its secret. */
const NO_SECRETS = (Object.keys(SAMPLES) as Kind[]).filter((kind) => kind !== 'webhook');
const ANY_CHANGE: Kind[] = ['token', 'inbox', 'replay'];
const HOLDS: Kind[] = ['cheque', 'account', 'budget'];

const ACCESS: Record<FunctionName, Access> = {
  // Declining a cheque releases its hold, and revoking one's own key changes one's record.
  issue: {
    gets: NO_SECRETS,
    indexes: ['list1'],
    writes: [...ANY_CHANGE, ...HOLDS, 'objective', 'serverPolicy', 'principal'],
  },
  guarantee: {
    gets: NO_SECRETS,
    indexes: ['list1'],
    writes: [...ANY_CHANGE, ...HOLDS, 'decision', 'spent'],
  },
  redeem: {
    gets: NO_SECRETS,
    indexes: ['list1'],
    writes: [...ANY_CHANGE, ...HOLDS, 'credit', 'entry'],
  },
  read: {
    gets: [...NO_SECRETS, 'webhook'],
    queries: ['entry', 'checkpoint', 'inbox', 'feed'],
    indexes: ['list1', 'list2'],
    writes: ['webhook'],
    puts: ['feed', 'checkpoint'],
    deletes: ['inbox'],
  },
  operate: {
    gets: NO_SECRETS,
    writes: [
      ...ANY_CHANGE,
      'realm',
      'principal',
      'publicKey',
      'spareKey',
      'account',
      'accountPolicy',
      'holdings',
      'credit',
      'entry',
    ],
  },
  site: {},
  sweep: { gets: ['realm', 'cheque'], indexes: ['due'], writes: [...HOLDS, 'inbox'] },
  renew: {
    gets: ['realm', 'principal', 'token'],
    indexes: ['due'],
    writes: ['principal', 'token', 'inbox'],
  },
  'set-up': {
    gets: ['realm', 'principal', 'publicKey', 'token'],
    writes: ['realm', 'principal', 'publicKey', 'token'],
  },
  dispatch: { gets: ['webhook'] },
  // An endpoint that answers 410 has its webhook disabled.
  deliver: { gets: ['webhook'], puts: ['webhook'] },
};

/**
 * IAM has no action for a transaction: it judges the puts, updates, deletes and gets inside. One
 * statement covers them all, so it holds whether IAM is shown an item's key or the whole call's.
 */
export function tableStatements({ tableArn }: ITable, name: FunctionName): PolicyStatement[] {
  const { gets, queries, indexes, writes, puts, deletes } = ACCESS[name];
  const changes = ['dynamodb:PutItem', 'dynamodb:UpdateItem', 'dynamodb:DeleteItem'];
  const allow = (kinds: Kind[] | undefined, ...actions: string[]): PolicyStatement[] => {
    if (!kinds) return [];
    const patterns = kinds.map((kind) => `${prefixOf(kind)}*`);
    const conditions = { 'ForAllValues:StringLike': { 'dynamodb:LeadingKeys': patterns } };
    return [new PolicyStatement({ actions, resources: [tableArn], conditions })];
  };
  const statements = [
    ...allow(gets, 'dynamodb:BatchGetItem', 'dynamodb:GetItem'),
    ...allow(queries, 'dynamodb:Query'),
    ...allow(writes, ...changes),
    ...allow(puts, 'dynamodb:PutItem'),
    ...allow(deletes, 'dynamodb:DeleteItem'),
  ];
  if (indexes) {
    const resources = indexes.map((index) => `${tableArn}/index/${index}`);
    statements.push(new PolicyStatement({ actions: ['dynamodb:Query'], resources }));
  }
  if (name === 'issue') {
    const own = [rootOf('*'), bankOf('*')].map((principal) => keys.principal(principal).pk);
    statements.push(
      new PolicyStatement({
        effect: Effect.DENY,
        actions: changes,
        resources: [tableArn],
        conditions: { 'ForAnyValue:StringLike': { 'dynamodb:LeadingKeys': own } },
      }),
    );
  }
  return statements;
}
