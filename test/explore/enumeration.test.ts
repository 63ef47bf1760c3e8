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
  // Attach takes a view that the scheduler cannot see, to note who took each step.
  const path = subject(
    `create: () => ({ seen: new Int32Array(new SharedArrayBuffer(4)), order: new Uint8Array(new SharedArrayBuffer(16)) }),
     attach({ seen, order }, { process }) {
       const unseen = new Uint8Array(structuredClone(order.buffer));
       const step = () => { unseen[Atomics.add(seen, 0, 1)] = 48 + process; };
       return { read() { step(); step(); return 0; } };
     },
     close({ seen, order }) { if (seen[0] > 0) appendFileSync(${JSON.stringify(log)}, Buffer.from(order).toString('ascii', 0, seen[0]) + '\\n'); }`,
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
