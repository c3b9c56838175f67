import { expect, it } from 'vitest';
import { createLineIndex } from '../../audit/line-index.js';

it("finds each key's latest line as the index grows", () => {
  const index = createLineIndex();
  const numbers = Array.from({ length: 3000 }, (_, number) => number);
  const key = (number) => ({ pk: `token#${number}`, sk: '-' });
  const span = (number) => ({ offset: 2 ** 40 + number, length: number + 1 });
  for (const number of numbers) index.set(key(number), { offset: 0, length: 1 });
  for (const number of numbers) index.set(key(number), span(number));
  expect(numbers.map((number) => index.get(key(number)))).toEqual(numbers.map(span));
  expect(index.get(key(3000))).toBeUndefined();
  index.close();
});
