import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ACCESSES } from '../../src/explore/access.js';
import { racesIn } from '../../src/explore/trace/races.js';

const WRITES = ['write', 'store', 'add'];

const access = fc
  .record({
    process: fc.nat(2),
    name: fc.constantFrom('read', 'write', 'load', 'load', 'store', 'store', 'add', 'add', 'failedCompareExchange'),
    range: fc.constantFrom([0, 4], [0, 4], [0, 4], [8, 4], [8, 4], [16, 4], [0, 1], [2, 1], [6, 4], [4, 12], [2, 900]),
  })
  // Only a DataView can be out of line, and only a native call is wide. Neither has atomics.
  .filter(({ name, range }) => range[0] % range[1] === 0 || name === 'read' || name === 'write')
  .map(({ process, name, range: [offset, size] }) => ({
    ...{ kind: 'access', process, name, size, offset, region: 0 },
    access: ACCESSES.indexOf(name),
  }));

/** The definition, with happens-before as a transitive closure. */
function racingPairs(events) {
  const overlap = (a, b) => a.offset < b.offset + b.size && b.offset < a.offset + a.size;
  const isAtomic = ({ name }) => name !== 'read' && name !== 'write';
  const areAtomicPair = (a, b) => isAtomic(a) && isAtomic(b) && a.offset === b.offset && a.size === b.size;
  const before = new Map();
  const pairs = [];
  events.forEach((event, at) => {
    const earlier = events.slice(0, at);
    const source = earlier.findLast((other) => WRITES.includes(other.name) && overlap(other, event));
    const causes = earlier.filter(({ process }) => process === event.process);
    if (source && event.name !== 'store' && areAtomicPair(source, event)) causes.push(source);
    before.set(event, new Set(causes.flatMap((cause) => [cause, ...before.get(cause)])));
    for (const other of earlier) {
      const conflicts = overlap(other, event) && [other, event].some(({ name }) => WRITES.includes(name));
      if (conflicts && !areAtomicPair(other, event) && !before.get(event).has(other)) pairs.push([other, event]);
    }
  });
  return pairs;
}

test('vector clocks find the accesses that race, and no others', () => {
  const verdicts = new Set();
  fc.assert(
    fc.property(fc.array(access, { maxLength: 9 }), (events) => {
      const numbered = (pairs) => pairs.map((pair) => pair.map((event) => events.indexOf(event)));
      const expected = numbered(racingPairs(events));
      const found = numbered(racesIn({ events, schedule: { scenario: [[], [], []] } }));
      expect(expected).toEqual(expect.arrayContaining(found));
      expect(new Set(found.map(([, later]) => later))).toEqual(new Set(expected.map(([, later]) => later)));
      if (events.length > 4) verdicts.add(found.length > 0);
    }),
    { seed: 1, numRuns: 3000 },
  );
  expect(verdicts.size).toBe(2);
});
