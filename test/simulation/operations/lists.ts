import { all } from './answers.js';

/** Each list, and where the model keeps the things that it can hold. */
const LISTS = [
  ['listCheques', { direction: 'written' }, 'cheques', 'refunds'],
  ['listCheques', { direction: 'received' }, 'cheques', 'refunds'],
  ['listAccounts', {}, 'accounts'],
  ['listHeldRoles', undefined, 'tokens'],
  ['listRoles', { direction: 'given' }, 'tokens'],
  ['listGrants', { direction: 'given' }, 'tokens'],
  ['listGrants', { direction: 'received' }, 'tokens'],
  ['listConsents', { direction: 'given' }, 'tokens'],
  ['listRequests', { direction: 'received' }, 'tokens'],
  ['listWaiting', {}, 'cheques'],
  ['listPolicies', {}],
];

export const listOperations = {
  browse: {
    choose({ anyone, turn }) {
      const [list, query, ...known] = LISTS[turn('list') % LISTS.length];
      return { name: anyone(), list, query: query && { ...query, limit: 8 }, known };
    },
    async perform({ as }, { name, list, query }) {
      const first = await as(name)[list](query);
      const second =
        first.nextCursor && (await as(name)[list]({ ...query, cursor: first.nextCursor }));
      const items = [...first.items, ...(second?.items ?? [])];
      return { ids: items.flatMap(({ id, kind }) => (id && kind !== 'objective' ? [id] : [])) };
    },
  },

  listWaiting: {
    isExact: true,
    choose: ({ random, cast, mostly }) => ({
      name: mostly(random.pick(cast.board)),
      limit: random.between(4, 50),
    }),
    perform: async ({ as }, { name, limit }) => ({
      ids: (await all(as(name).listWaiting({ limit }))).map(({ id }) => id),
    }),
  },

  listCheques: {
    isExact: true,
    choose: ({ random, anyone }) => ({
      name: anyone(),
      direction: random.pick(['written', 'received']),
      limit: random.between(10, 100),
    }),
    async perform({ as }, { name, ...query }) {
      const items = await all(as(name).listCheques(query));
      return { ids: items.map(({ id }) => id), statuses: items.map(({ status }) => status) };
    },
  },
};
