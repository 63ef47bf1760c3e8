import fc from 'fast-check';
import { expect, test } from 'vitest';
import { historyOf } from '../../../checkers/history/history-builder.js';
import { countOverlapping } from '../../../checkers/history/overlap.js';

test('the count of overlapping operations agrees with comparing every pair', () => {
  const interval = fc.tuple(fc.nat(40), fc.option(fc.nat(5), { freq: 10 }));
  const end = (operation) => operation.return ?? Infinity;
  fc.assert(
    fc.property(fc.array(interval, { maxLength: 8 }), (intervals) => {
      const all = intervals.map(([call, length]) => ({ f: 'f', call, return: length === null ? null : call + length }));
      const overlapping = all.filter((a) => all.some((b) => a !== b && a.call <= end(b) && b.call <= end(a)));
      expect(countOverlapping(historyOf(all))).toBe(overlapping.length);
    }),
    { seed: 1, numRuns: 500 },
  );
});
