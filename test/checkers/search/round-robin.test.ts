import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checked, hardCounter, inSequence } from '../support/checked.js';
import { histories, runs } from '../support/histories.js';
import { culpritOf } from '../support/oracle.js';

const wrongRead = (start) =>
  inSequence(
    [
      ['add', [1]],
      ['read', [], 5],
    ],
    start,
  ).map((op) => ({ ...op, object: 'easy' }));

/** A memory limit that a check of these histories reaches only by growing a search's tables. */
const smallTablesOnly = { hasRoom: (bytes) => bytes < 2 ** 20 };

test('independent objects have the earliest of their culprits', () => {
  fc.assert(
    fc.property(fc.array(histories('register', { options: {} }), { minLength: 2, maxLength: 4 }), (parts) => {
      const ops = parts.flatMap((part, object) => part.ops.map((op) => ({ ...op, object })));
      const culprits = parts
        .map((part, object) => ({ ...culpritOf(part.spec, part.ops), object }))
        .filter((op) => op.f);
      const first = culprits.sort((a, b) => a.return - b.return)[0];
      const { culprit } = checked({ model: 'register', ops });
      expect([culprit?.object, culprit?.line]).toEqual([first?.object, first?.line]);
    }),
    runs(200),
  );
});

test('a hard object that comes first does not hide a violation in another', () => {
  const result = checked({ model: 'counter', ops: [...hardCounter(40, 0, { object: 'hard' }), ...wrongRead(100)] });
  expect(result).toMatchObject({ verdict: 'violation', culprit: { object: 'easy', result: 5 } });
  expect(result.warnings).toContainEqual(expect.stringContaining('an earlier operation may be at fault'));
});

test('nor does one that runs out of memory', () => {
  const ops = [...hardCounter(40, 0, { object: 'hard' }), ...wrongRead(100)];
  expect(checked({ model: 'counter', ops }, {}, smallTablesOnly).verdict).toBe('violation');
});

test('a hard stretch after the violation leaves no doubt about the culprit', () => {
  const result = checked({ model: 'counter', ops: [...wrongRead(0), ...hardCounter(40, 100, { object: 'hard' })] });
  expect(result.verdict).toBe('violation');
  expect(result.warnings).toEqual([expect.stringContaining('more may fail than are listed')]);
});

test('an object that needs several turns still gives the earliest culprit', () => {
  const result = checked({ model: 'counter', ops: [...hardCounter(13, 0, { object: 'hard' }), ...wrongRead(100)] });
  expect(result.culprit).toMatchObject({ object: 'hard', f: 'read' });
});

test('an undecided check says where it stood', () => {
  const ops = [...inSequence([['read', [], 0]]), ...hardCounter(40, 10), { f: 'add', args: [2], call: 5 }];
  expect(checked({ model: 'counter', ops }, {}, smallTablesOnly)).toMatchObject({
    verdict: 'unknown',
    reason: 'memory',
    operations: 43,
    reached: { operations: 1, stuckAt: { f: 'read', result: 1 }, open: 42, unknownOutcomes: 1 },
  });
});

test('a violation stands when only its explanation runs out of budget', () => {
  let isDecided = false;
  const ops = inSequence([...Array.from({ length: 70_000 }, () => ['add', [1]]), ['read', [], 5]]);
  const onAnswer = () => {
    isDecided = true;
  };
  const result = checked({ model: 'counter', ops }, { onAnswer }, { hasRoom: () => !isDecided });
  expect(result).toMatchObject({ verdict: 'violation', culprit: { result: 5 } });
  expect(result.warnings).toEqual([expect.stringContaining('explanation ran out of memory')]);
});
