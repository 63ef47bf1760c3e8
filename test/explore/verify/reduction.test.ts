// test/integration/verify.test.ts does the same on thousands of larger programs.
import { afterAll, describe, expect, test } from 'vitest';
import { firstDisagreement } from './agreement.js';
import { asyncOutcomes, firstDisagreementOn, openEngine } from './on-threads.js';
import { FAMILY_NAMES } from './programs.js';

const engine = await openEngine();
afterAll(() => engine.close());

describe.each(FAMILY_NAMES)(
  'on programs with %s, the reduced schedules have the outcomes of all interleavings',
  (family) => {
    test('on an interpreter', () => {
      expect(firstDisagreement(family, 30, 5)).toBeUndefined();
    });

    test('on worker threads', async () => {
      expect(await firstDisagreementOn(engine, family, 5, 5, 100)).toBeUndefined();
    });
  },
);

test.each(['futex', 'timeouts'])(
  'async operations with %s have the outcomes of the unreduced schedules',
  async (family) => {
    for (let seed = 0; seed < 3; seed++) {
      const [reduced, all] = await asyncOutcomes(engine, family, seed, 5);
      expect(reduced, `seed ${seed}`).toEqual(all);
    }
  },
);
