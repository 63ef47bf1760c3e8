import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Agenda } from '../../dist/src/scaling/simulation/agenda.js';
import { predictedSpeedup } from '../../dist/src/scaling/simulation/cost-model.js';
import { LruCache } from '../../dist/src/scaling/simulation/lru-cache.js';
import { Machine } from '../../dist/src/scaling/simulation/machine.js';
import { simulate, smallerSizes } from '../../dist/src/scaling/simulation/simulate.js';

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

test('the agenda sorts', () => {
  const property = fc.property(fc.array(fc.nat(30), { size: 'medium' }), (times) => {
    const agenda = new Agenda((a, b) => a < b);
    for (const time of times) agenda.add(time);
    expect(times.map(() => agenda.take())).toEqual(times.toSorted((a, b) => a - b));
  });
  fc.assert(property, { seed: 1 });
});

test('when a miss costs what a hit does, nothing scales, and a retry after one update misses twice', () => {
  const [row] = simulate({ keys: 2 ** 12, cache: 256, missCost: 1 }, [4], 1);
  expect(row).toMatchObject({ simulated: 1, updatesPerRetry: 1, attemptsPerUpdate: 4 });
  expect(row.missesPerRetry).toBeCloseTo(2, 1);
});

test('the speed-up grows with the processes and with the tree, and a seed repeats it', () => {
  const size = { keys: 2 ** 14, cache: 512, missCost: 100 };
  const [one, two, eight] = simulate(size, [1, 2, 8], 1);
  expect(one).toMatchObject({ missesPerRetry: 0, attemptsPerUpdate: 1 });
  expect(one.simulated).toBeLessThan(1);
  expect(eight.simulated).toBeGreaterThan(1.5 * two.simulated);
  const [smaller] = simulate(smallerSizes(size).at(-2), [8], 1);
  expect(smaller.simulated).toBeLessThan(eight.simulated);
  expect([...simulate(size, [2], 1)]).toEqual([two]);
});
