import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { explore } from '../../dist/src/index.js';
import { scratchPackage } from '../support/subjects.js';

const { folder, subject } = scratchPackage();

/** Each order in which the processes can take their steps, with at most so many preemptions. */
function interleavings(left, bound, last = -1) {
  if (left.every((steps) => steps === 0)) return [''];
  return left.flatMap((steps, process) => {
    const cost = process !== last && left[last] > 0 ? 1 : 0;
    if (steps === 0 || cost > bound) return [];
    return interleavings(left.with(process, steps - 1), bound - cost, process).map((rest) => `${process}${rest}`);
  });
}

test.each([
  [[2, 1], 99],
  [[1, 2, 1], 2],
])('%j operations of two steps: every schedule with up to %i preemptions runs once', async (counts, preemptions) => {
  const log = join(folder, `orders-${preemptions}`);
  const last = 2 * counts.reduce((sum, count) => sum + count) - 1;
  // To write to a file is no step, so it notes who took each.
  const path = subject(
    `attach(a, { process }) {
       const step = () => appendFileSync(${JSON.stringify(log)}, process + (Atomics.add(a, 0, 1) === ${last} ? '\\n' : ''));
       return { read() { step(); step(); return 0; } };
     }`,
    "import { appendFileSync } from 'node:fs';",
  );
  const scenario = counts.map((count) => Array(count).fill({ f: 'read' }));
  const { coverage } = await explore(path, { scenario, strategy: 'exhaustive', preemptions, schedules: 1e6 });
  const expected = interleavings(
    counts.map((count) => 2 * count),
    preemptions,
  );
  expect(readFileSync(log, 'utf8').trim().split('\n').sort()).toEqual(expected.sort());
  expect(coverage).toMatchObject({ scenarios: 1, completed: 1, enumerated: expected.length });
});
