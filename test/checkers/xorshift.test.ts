import { expect, test } from 'vitest';
import { xorshift } from '../../checkers/xorshift.js';

// A seed must go on giving the same schedules, so the sequence is fixed.
test('xorshift is the generator with the shifts 13, 17 and 5', () => {
  let [state, wide] = [1, 1n];
  for (let step = 0; step < 1000; step++) {
    wide = BigInt.asUintN(32, wide ^ (wide << 13n));
    wide ^= wide >> 17n;
    wide = BigInt.asUintN(32, wide ^ (wide << 5n));
    state = xorshift(state);
    expect(state >>> 0).toBe(Number(wide));
  }
});
