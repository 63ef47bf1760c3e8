import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { predictedSpeedup } from '../../dist/src/scaling/simulation/cost-model.js';
import { LruCache } from '../../dist/src/scaling/simulation/lru-cache.js';
import { Machine } from '../../dist/src/scaling/simulation/machine.js';

test("the paper's example: inserting 5 and 75 takes 7 uncached loads in sequence, and 5 concurrently", () => {
  const uncachedLoads = (processes) => {
    const paths = [
      [40, 30, 20, 10],
      [40, 50, 60, 70],
    ];
    const missCost = 1000;
    const options = { processes, cache: 100, missCost, positions: 71, copiesPaths: processes > 1 };
    return Math.floor(new Machine({ ...options, nextPath: () => paths.shift() }).run(2).ticks / missCost);
  };
  expect([uncachedLoads(1), uncachedLoads(2)]).toEqual([7, 5]);
});

test("the formula is the paper's", () => {
  expect(predictedSpeedup({ keys: 2 ** 20, cache: 2 ** 10, missCost: 50 }, 4)).toBeCloseTo(
    (4 * 510) / (1000 + 3 * 118),
  );
});

test('the cache evicts as a list in order of use would', () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 9 }),
    fc.array(fc.nat(20), { size: 'large' }),
    (size, nodes) => {
      const cache = new LruCache(size);
      let recent = [];
      for (const node of nodes) {
        assert.equal(cache.touch(node), recent.includes(node));
        recent = [node, ...recent.filter((other) => other !== node)].slice(0, size);
      }
    },
  );
  fc.assert(property, { seed: 1 });
});
