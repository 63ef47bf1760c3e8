import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seededPick } from '../../src/host/random.js';
import { generateScenario, shareOut } from '../../src/subject/scenarios/generator.js';
import { builtInSignatures } from '../../src/subject/signatures.js';

function scenarioOf(model, { seed, processes, operations, keys }, mix = {}) {
  const signatures = builtInSignatures(model, false);
  const callable = Array.from({ length: processes }, () => Object.keys(signatures));
  const options = { signatures, callable, mix, keys, operations, pick: seededPick(seed), draw: () => undefined };
  const scenario = callable.map(() => []);
  generateScenario(options, shareOut(operations, options), (process, call) => scenario[process].push(call));
  return scenario;
}

const sizes = fc.record({
  seed: fc.nat(),
  processes: fc.integer({ min: 1, max: 5 }),
  operations: fc.integer({ min: 1, max: 200 }),
  keys: fc.integer({ min: 1, max: 9 }),
});
const forAllSizes = (predicate) => fc.assert(fc.property(sizes, predicate), { seed: 1, numRuns: 60 });

test('a process holds at most two snapshots, reads only those, and releases them all', () => {
  forAllSizes((size) => {
    const scenario = scenarioOf('set', size, { snapshot: 10 });
    expect(scenario.flat()).toHaveLength(size.operations);
    const names = scenario.flat().flatMap(({ f, args }) => (f === 'snapshot' ? args : []));
    expect(new Set(names).size).toBe(names.length);
    for (const script of scenario) {
      const held = new Set();
      for (const { f, args } of script) {
        if (f === 'snapshot') expect(held.add(args[0]).size).toBeLessThanOrEqual(2);
        else if (f === 'release') expect(held.delete(args[0])).toBe(true);
        else if (f.endsWith('At')) expect(held.has(args[0])).toBe(true);
        else expect(args.every((key) => key >= 0 && key < size.keys)).toBe(true);
      }
      expect(held.size).toBe(0);
    }
  });
});

test('each acquire is followed by its release', () => {
  forAllSizes((size) => {
    for (const script of scenarioOf('mutex', size)) {
      expect(script.map(({ f }) => `${f} `).join('')).toMatch(/^((acquire|tryAcquire) release )*$/);
    }
  });
});

test.each(['queue', 'stack', 'priority-queue'])('the values of a %s are unique, from 1 to "operations"', (model) => {
  forAllSizes((size) => {
    const values = scenarioOf(model, size).flatMap((script) => script.flatMap(({ args }) => args));
    expect(new Set(values).size).toBe(values.length);
    expect(values.every((value) => value >= 1 && value <= size.operations)).toBe(true);
  });
});

test('a weight of 0 leaves an operation out', () => {
  const calls = scenarioOf('counter', { seed: 1, processes: 2, operations: 100, keys: 1 }, { add: 0 }).flat();
  expect(new Set(calls.map(({ f }) => f))).toEqual(new Set(['fetchAdd', 'read']));
});
