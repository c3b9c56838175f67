// The lists that a company's signers, delegates and readers use, over a history of their own.
import type { BenchBank, Person } from './bank.js';
import { PRICE, REALM } from './bank.js';

/** Stores so many cheques with a consent each, and as many grants that last ten minutes. */
export async function companyLists(
  bank: BenchBank,
  count: number,
): Promise<Record<string, () => Promise<unknown>>> {
  const people: Person[] = [];
  for (const name of ['company', 'first', 'second', 'agent']) people.push(await bank.enrol(name));
  const [company, first, second, agent] = people as [Person, Person, Person, Person];
  const id = company.account;
  const director = { role: 'director', by: company.name };
  for (const { name } of [first, second])
    await company.client.assignRole({ to: name, role: director.role });
  await bank.operator.setAccountPolicy({
    id,
    rules: [
      { actions: ['pay'], require: { atLeast: 2, of: [director] } },
      { actions: ['read'], require: director },
    ],
  });
  const grant = { to: agent.name, object: `account:${id}@${REALM}`, rights: { actions: ['pay'] } };
  await first.client.grant(grant);
  for (let made = 0; made < count; made++) {
    const cheque = await first.client.writeCheque({ account: id, to: agent.name, amount: PRICE });
    await second.client.consent({ cheque: cheque.id });
    await first.client.grant({ ...grant, expiresAt: new Date(bank.core.clock() + 600_000) });
  }
  return {
    "A reader's accounts": () => first.client.listAccounts(),
    "A signer's signable accounts": () => first.client.listAccounts({ signable: true }),
    "A delegate's signable accounts": () => agent.client.listAccounts({ signable: true }),
    "A page of an account's cheques": () => first.client.listAccountCheques({ id }),
    'A page of cheques consented to': () => second.client.listCheques({ direction: 'consented' }),
  };
}
