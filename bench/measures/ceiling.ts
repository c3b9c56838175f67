// DynamoDB limits each partition, so the one that payments use most limits a deployment.
import { openBank, type Person, PRICE } from '../bank.js';
import { ASSUMED } from '../cost/prices.js';
import { billed, noUnits } from '../cost/units.js';
import type { Figure } from '../figure.js';
import type { Workshop } from '../workshop.js';

/** So many that no one party's items are the busiest. */
const PAYERS = 1000;
const PAYEES = 100;
const UNITS_PER_SECOND = { read: 3000, write: 1000 };

type Way = (payer: Person, payee: Person) => Promise<unknown>;

const fieldsOf = ({ account }: Person, { name }: Person) => ({ account, to: name, amount: PRICE });

const WAYS: Record<string, Way> = {
  async 'Paying, and redeeming the bundle'(payer, payee) {
    const { bundle } = await payer.client.pay(fieldsOf(payer, payee));
    await payee.client.redeem({ bundle });
  },
  async 'Each step by id, and a receipt'(payer, payee) {
    const { id } = await payer.client.writeCheque(fieldsOf(payer, payee));
    await payer.client.guarantee({ cheque: id });
    await payee.client.redeem({ cheque: id });
    await payee.client.getReceipt({ id });
  },
  async 'A paid request'(payer, payee) {
    const { bundle, cheque } = await payer.client.pay(fieldsOf(payer, payee));
    const asked = { to: payee.name, object: 'forecast', rights: { actions: ['get'] } };
    const request = await payer.client.request({ ...asked, cheque });
    await payee.client.redeem({ bundle, request: request.bundle });
  },
};

export async function measure(workshop: Workshop): Promise<Figure[]> {
  let used: Record<'read' | 'write', Map<string, number>> | undefined;
  let lastMs = 0;
  const bank = await openBank(workshop, {
    wrap(engine) {
      const counting = billed(engine, noUnits, (use, partition, units) =>
        used?.[use].set(partition, (used[use].get(partition) ?? 0) + units),
      );
      return new Proxy(engine, { get: (_, call) => Reflect.get(used ? counting : engine, call) });
    },
    // This process stands for one Lambda instance, and its clock runs as that one's would.
    async onAnswer() {
      if (used) bank.advance(ASSUMED.apiCallSeconds - (Date.now() - lastMs) / 1000);
      lastMs = Date.now();
    },
  });
  // As the construct sets them for this rate, with a limit for every caller.
  bank.core.highVolume = true;
  bank.core.callsPerSecond = 1000;
  const people: Person[] = [];
  while (people.length < PAYERS + PAYEES) people.push(await bank.enrol(`person-${people.length}`));
  const payees = people.splice(PAYERS);

  const figures: Figure[] = [];
  for (const [name, pay] of Object.entries(WAYS)) {
    used = { read: new Map(), write: new Map() };
    for (const [index, payer] of people.entries())
      await pay(payer, payees[index % PAYEES] as Person);
    const limits = [limitOf('read', used.read), limitOf('write', used.write)];
    const value = Math.min(...limits.map((limit) => limit.value));
    figures.push({ label: name, value, unit: '/s', target: ['at least', 10_000] }, ...limits);
  }
  return figures;
}

function limitOf(use: 'read' | 'write', used: Map<string, number>): Figure {
  const [partition, units] = [...used].reduce((most, each) => (each[1] > most[1] ? each : most));
  return {
    label: `  by ${partition.slice(0, 30)}, at ${(units / PAYERS).toFixed(3)} ${use} units each`,
    value: Math.floor((UNITS_PER_SECOND[use] * PAYERS) / units),
    unit: '/s',
  };
}
