// A false proof is the worst answer that verify can give, so the reduction is held to thousands of random programs.
import { afterAll, describe, expect, test } from 'vitest';
import { firstDisagreement } from '../explore/verify/agreement.js';
import { asyncOutcomes, firstDisagreementOn, openEngine } from '../explore/verify/on-threads.js';
import { FAMILY_NAMES } from '../explore/verify/programs.js';

const engine = await openEngine();
afterAll(() => engine.close());

/** These have many more schedules each. */
const isSlow = (family) => family === 'loops' || family === 'timeouts';

describe.each(FAMILY_NAMES)('programs with %s', (family) => {
  test('on an interpreter', () => {
    expect(firstDisagreement(family, isSlow(family) ? 120 : 350, 6, 1000)).toBeUndefined();
  });

  test('on worker threads', async () => {
    expect(await firstDisagreementOn(engine, family, isSlow(family) ? 8 : 20, 6, 2000)).toBeUndefined();
  });
});

test.each(['futex', 'timeouts'])('async operations with %s', async (family) => {
  for (let seed = 100; seed < 112; seed++) {
    const [reduced, all] = await asyncOutcomes(engine, family, seed, 5);
    expect(reduced, `seed ${seed}`).toEqual(all);
  }
});
