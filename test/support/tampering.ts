// Edits a bank's table behind its back, and puts it right again.
import { itemsIn } from './table.js';

export async function editor({ engine }) {
  const items = await itemsIn(engine);
  const touched = [];
  const get = (key) => items.find(({ pk, sk }) => pk === key.pk && sk === key.sk);
  const put = (item) => engine.write({ key: item, put: item });
  const remove = (key) => engine.write({ key, remove: true });
  return {
    /** These two see the table as it was at first. */
    get,
    find: (test) => items.filter(test),
    change(item, members) {
      touched.push({ ...item, ...members });
      return put(touched.at(-1));
    },
    remove(item) {
      touched.push(item);
      return remove(item);
    },
    async restore() {
      for (const key of touched.splice(0)) await (get(key) ? put(get(key)) : remove(key));
    },
  };
}
