import fc from 'fast-check';
import { describe, test } from 'vitest';
import { checked } from '../support/checked.js';
import { histories, runs } from '../support/histories.js';

// In a short history the first guess is nearly always right, which would hide a rule that leaves out too much. These
// are too long for the oracle, but are made linearizable, and make the search go back often.
const shapes = [
  ['uneven intervals', { length: 60, processes: 6, longest: 12, stalls: 15, crashes: 0 }],
  ['unknown outcomes', { length: 50, processes: 3, longest: 3, crashes: 20 }],
];

describe.each([
  'register',
  'mutex',
  'counter',
  'counter growing',
  'semaphore',
  'set size',
  'set whole',
  'set versions',
  'multi-register',
])('%s', (flavour) => {
  test.each(shapes)('with %s is found linearizable', (_, shape) => {
    fc.assert(
      fc.property(
        histories(flavour, { ...shape, unique: false, spoils: 0 }),
        (history) => checked(history).verdict === 'linearizable',
      ),
      runs(flavour === 'register' ? 500 : 60),
    );
  });
});
