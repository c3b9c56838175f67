import { minorOf, money } from './answers.js';
import { chooseRules, inApiTerms } from './policies.js';

const signedMinor = ({ direction, amount }) => (direction === 'credit' ? 1 : -1) * minorOf(amount);

export const accountOperations = {
  openAccount: {
    choose: (s) =>
      s.accounts().filter(({ spare }) => spare).length < 3 && {
        id: s.unique('spare'),
        holder: s.anyone(),
        currency: s.random.chance(0.8) ? 'GBP' : 'EUR',
        requireGuarantee: s.random.chance(0.5),
        spare: true,
      },
    perform: ({ world }, { spare: _, ...fields }) => world.operator.openAccount(fields),
  },

  deposit: {
    choose({ random, account, focus }) {
      const { id, currency, balance, held, spare } = account();
      // Funds are kept short, so that rivals for them cannot all be paid.
      if (balance - held > (spare ? 0 : focus.joint ? 400 : 200) && random.chance(0.8))
        return undefined;
      const amount = random.between(20, 250);
      return { id, amount, currency: random.chance(0.03) ? 'JPY' : currency };
    },
    perform: ({ world }, { id, amount, currency }) =>
      world.operator.deposit({ id, amount: money(amount, currency) }),
  },

  withdraw: {
    choose({ random, account }) {
      const { id, currency, balance, held, spare } = account();
      const all = balance - held + Number(random.chance(0.2));
      const amount = all > 0 && (spare || random.chance(0.2)) ? all : random.between(1, 120);
      return { id, amount, currency };
    },
    perform: ({ world }, { id, amount, currency }) =>
      world.operator.withdraw({ id, amount: money(amount, currency) }),
  },

  freeze: {
    choose({ random, account, accounts }) {
      const frozen = accounts().find(({ status }) => status === 'frozen');
      return { id: (frozen ?? account()).id, frozen: random.chance(frozen ? 0.1 : 0.4) };
    },
    perform: ({ world: { operator } }, { id, frozen }) =>
      frozen ? operator.freezeAccount({ id }) : operator.unfreezeAccount({ id }),
  },

  close: {
    choose({ random, focus, accounts }) {
      const spares = accounts().filter(({ spare }) => spare);
      const account = focus.account.spare ? focus.account : random.pick(spares);
      return account && { id: account.id };
    },
    perform: ({ world }, { id }) => world.operator.closeAccount({ id }),
  },

  setAccountPolicy: {
    choose: (s) => ({ id: s.cast.joint, rules: chooseRules(s, s.cast.company) }),
    claim: () => 'account policy',
    perform: (s, { id, rules }) =>
      s.world.operator.setAccountPolicy({ id, rules: inApiTerms(s, 'pay', rules) }),
  },

  readAccountPolicy: {
    choose: ({ cast, turn }) => ({ id: cast.joint, byOperator: turn('policy') % 2 === 0 }),
    perform: ({ world, as, cast }, { id, byOperator }) =>
      byOperator
        ? world.operator.getAnyAccountPolicy({ id })
        : as(cast.company).getAccountPolicy({ id }),
  },

  readAccount: {
    choose({ random, account, mostly }) {
      const { id, holder } = account();
      return { id, by: random.chance(0.5) ? mostly(holder) : undefined };
    },
    async perform({ world, as }, { id, by }) {
      const view = await (by ? as(by).getAccount({ id }) : world.operator.getAnyAccount({ id }));
      const [balance, held, available] = [view.balance, view.held, view.available].map(minorOf);
      return { balance, held, available, status: view.status };
    },
  },

  readEntries: {
    choose: ({ account, random }) => ({
      id: account().id,
      limit: random.between(15, 100),
      byOperator: random.chance(0.3),
    }),
    async perform({ m, as, world }, { id, limit, byOperator }) {
      const list = byOperator
        ? world.operator.listAnyEntries
        : as(m.accounts[id].holder).listEntries;
      const rows = [];
      for await (const entry of list({ id, limit })) rows.push([entry.id, signedMinor(entry)]);
      return { count: rows.length, entries: Object.fromEntries(rows) };
    },
  },

  readStatement: {
    choose: ({ account, world, random }) => ({
      id: account().id,
      from: world.now() - random.between(0, 600),
      to: world.now() + 60,
      byOperator: random.chance(0.4),
    }),
    async perform({ m, as, world }, { id, from, to, byOperator }) {
      const get = byOperator
        ? world.operator.getAnyStatement
        : as(m.accounts[id].holder).getStatement;
      const period = { from: new Date(from * 1000), to: new Date(to * 1000) };
      const parts = get({ id, format: 'camt.053', ...period });
      const { text } = (await parts.next()).value;
      const [, closing] = [...text.matchAll(/<Bal>.*?<Amt[^>]*>([\d.]+)</gs)];
      return { closing: Math.round(closing[1] * 100) };
    },
  },
};
