// Lists come from indexes, which lag. `browse` races with changes; the others are read in a round
// of their own, and must be exact for all that an index has had time to list.
import { matterOfObjective } from './actions.js';
import { isOpen, matterOfCheque } from './cheques.js';
import { isMetBy, live, standing } from './consents.js';
import { not } from './model.js';
import { inPerson } from './policies.js';

const isListed = (m, { listedAfter }) => listedAfter <= m.round.callsBefore;

/** `rows` has each thing that could be listed, with whether it `may` be and whether it `must`. */
function expectListed(m, ids, rows) {
  m.expect(new Set(ids).size, ids.length);
  const wrongly = ids.filter((id) => !rows.some((row) => row.id === id && row.may));
  const leftOut = rows.filter(({ id, must }) => must && !ids.includes(id)).map(({ id }) => id);
  m.expect({ wrongly, leftOut }, { wrongly: [], leftOut: [] });
}

/** What is still open may wait for anyone, and must for whoever could complete it in person. */
function waitingRow(m, name, thing, matter, open) {
  const consents = open ? live(m, matter) : [];
  const may = open && !isMetBy(matter, consents);
  const own = inPerson(m, name, matter.participants);
  const must =
    may === true &&
    open === true &&
    thing.askedUnder === matter.policy.version &&
    isListed(m, thing) &&
    !m.hasUnsettledRole(name) &&
    !thing.refusers?.includes(name) &&
    own !== undefined &&
    isMetBy(matter, [...consents, own]);
  return { id: thing.id, may, must };
}

export const listRules = {
  browse:
    (m, { known }) =>
    ({ ids }) => {
      m.expect(new Set(ids).size, ids.length);
      m.expect(
        ids.filter((id) => !known.some((table) => id in m[table])),
        [],
      );
    },

  listWaiting:
    (m, { name }) =>
    ({ ids }) => {
      const cheques = Object.values(m.cheques).map((cheque) => {
        const open = cheque.status === 'issued' && m.stands(cheque) && not(m.isPast(cheque.exp));
        return waitingRow(m, name, cheque, matterOfCheque(cheque), open);
      });
      const objectives = Object.values(m.objectives).map((objective) => {
        const matter = matterOfObjective(m, objective);
        const open = !objective.spent && standing(m, matter).length > 0;
        return waitingRow(m, name, objective, matter, open);
      });
      expectListed(m, ids, [...cheques, ...objectives]);
    },

  listCheques:
    (m, { name, direction }) =>
    ({ ids, statuses }) => {
      const known = { ...m.cheques, ...m.refunds };
      const rows = Object.values(known).map((cheque) => {
        const owners = direction === 'written' ? [cheque.by, cheque.account.holder] : [cheque.to];
        const may = owners.includes(name);
        return { id: cheque.id, may, must: may && isListed(m, cheque) };
      });
      expectListed(m, ids, rows);
      for (const [index, status] of statuses.entries()) {
        const cheque = known[ids[index]];
        const expired = isOpen(cheque) && m.isPast(cheque.exp);
        if (!(expired && status === 'expired'))
          m.expect(status, expired === true ? 'expired' : cheque.status);
      }
    },
};
