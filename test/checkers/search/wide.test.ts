import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checked } from '../support/checked.js';
import { histories, runs } from '../support/histories.js';
import { culpritOf } from '../support/oracle.js';

const END = 10_000;

// Operations that stay open throughout, and that only a last one, after all the others, makes legal.
const paddings = {
  register: (n) => (n === 0 ? { f: 'write', args: [1001] } : { f: 'cas', args: [1000 + n, 1001 + n], result: true }),
  'set whole': (n) => ({ f: n === 0 ? 'add' : 'contains', args: [99], result: true }),
  kv: (n) => (n === 0 ? { f: 'put', args: [0, 99] } : { f: 'get', args: [0], result: 99 }),
};

test.each(Object.keys(paddings))('%s gets the same answer beside 26 to 70 open operations', (flavour) => {
  const openCount = fc.oneof(fc.integer({ min: 26, max: 34 }), fc.integer({ min: 58, max: 70 }));
  fc.assert(
    fc.property(histories(flavour), openCount, (history, count) => {
      const padding = Array.from({ length: count + 1 }, (_, n) => ({
        ...paddings[flavour](n),
        call: n === 0 ? END : -1,
        return: END + 1,
      }));
      const result = checked({ ...history, ops: [...padding, ...history.ops] }, { explain: false });
      expect(result.culprit?.line).toBe(culpritOf(history.spec, history.ops)?.line);
      expect(result.verdict).toBe(result.culprit ? 'violation' : 'linearizable');
    }),
    runs(200),
  );
});

test.each([
  ['register', { processes: 40, unique: false }],
  ['register', { processes: 70, unique: false }],
  ['register', { processes: 36, unique: true }],
  ['set', { processes: 240 }],
])('a %s history that is linearizable by construction is found so: %o', (flavour, shape) => {
  const wide = { length: 400, longest: 200, crashes: 0, stalls: 0, spoils: 0, ...shape };
  fc.assert(
    fc.property(histories(flavour, wide), (history) => checked(history).verdict === 'linearizable'),
    runs(5),
  );
});
