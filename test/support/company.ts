// A company whose account needs two directors, and whose book-keeper may read it.
import { gbp } from './bank.js';

export async function company(bank, key = 'hosted') {
  const acme = await bank.person('acme', { pounds: 1000 });
  const people = [];
  for (const name of ['dana', 'erik', 'fiona', 'clerk', 'shop', 'eve'])
    people.push(await bank.person(name, { key }));
  const [dana, erik, fiona, clerk, shop, eve] = people;
  const [director, keeper] = ['director', 'book-keeper'].map((role) => ({ role, by: acme.name }));
  const assign = ({ name }, { role }) => acme.assignRole({ to: name, role });
  const roles = {
    dana: await assign(dana, director),
    erik: await assign(erik, director),
    fiona: await assign(fiona, director),
    clerk: await assign(clerk, keeper),
  };
  const id = acme.account;
  const pays = { actions: ['pay'], require: { atLeast: 2, of: [director] } };
  const reads = { actions: ['read'], require: keeper };
  const setRules = (...rules) => bank.operator.setAccountPolicy({ id, rules });
  await setRules(reads, pays);
  const write = (more) =>
    dana.writeCheque({ account: id, to: shop.name, amount: gbp(100), ...more });
  const terms = { id, director, keeper, roles, pays, reads };
  return { acme, dana, erik, fiona, clerk, shop, eve, ...terms, setRules, write };
}
