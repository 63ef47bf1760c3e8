import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Budget } from '../../../checkers/budget.js';
import { Heap } from '../../../checkers/tables/heap.js';
import { IntList } from '../../../checkers/tables/int-list.js';
import { LargeMap } from '../../../checkers/tables/large-map.js';
import { SequenceTable } from '../../../checkers/tables/sequence-table.js';
import { indices, sortByKey } from '../../../checkers/tables/sort-by-key.js';

const budget = new Budget();
const settings = { seed: 3, numRuns: 100 };

test('sortByKey is a stable sort, whether the keys are nearly in order or far from it', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(50), { maxLength: 600, size: 'max' }), fc.constantFrom(-1, 0, 5), (noise, slope) => {
      const keys = noise.map((key, index) => key + slope * index);
      const items = indices(keys.length, budget);
      sortByKey(items, keys, budget);
      expect([...items]).toEqual([...keys.keys()].sort((a, b) => keys[a] - keys[b]));
    }),
    settings,
  );
});

test('SequenceTable numbers sequences by first arrival, after clear too', () => {
  const table = new SequenceTable(budget);
  const sequences = fc.array(fc.array(fc.integer({ min: -2, max: 2 }), { maxLength: 4 }), {
    maxLength: 300,
    size: 'max',
  });
  fc.assert(
    fc.property(sequences, (all) => {
      table.clear();
      const distinct = [...new Set(all.map(String))];
      expect(all.map((words) => table.intern([9, ...words, 9], 1, words.length + 1))).toEqual(
        all.map((words) => distinct.indexOf(String(words))),
      );
      expect(distinct.map((_, number) => String(table.view(number)))).toEqual(distinct);
    }),
    settings,
  );
});

test('IntList keeps its items as it grows, and asks the budget first', () => {
  const list = new IntList(budget);
  for (let item = 0; item < 1000; item++) list.push(-item - 1);
  list.expect(5000);
  expect([list.pop(), list.view().length, list.view()[500]]).toEqual([-1000, 999, -501]);
  expect(() => new IntList(new Budget({ hasRoom: (bytes) => bytes < 1e6 })).makeRoom(1e6)).toThrow('out of memory');
});

test('LargeMap finds keys in each of its maps', () => {
  const map = new LargeMap();
  const size = 2 ** 21 + 2;
  for (let key = 0; key < size; key++) map.add(key, key + 1);
  expect([0, size - 1, size].map((key) => map.get(key))).toEqual([1, size, undefined]);
});

test('a heap sorts', () => {
  const property = fc.property(fc.array(fc.nat(30), { size: 'medium' }), (numbers) => {
    const heap = new Heap((a, b) => a - b);
    for (const number of numbers) heap.push(number);
    const sorted = numbers.toSorted((a, b) => a - b);
    expect(numbers.map(() => [heap.peek(), heap.pop()])).toEqual(sorted.map((number) => [number, number]));
  });
  fc.assert(property, { seed: 1 });
});
