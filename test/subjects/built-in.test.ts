import { expect, test } from 'vitest';
import { explore, run } from '../../dist/src/index.js';
import { builtInSubjects } from '../../dist/src/subjects/index.js';
import treap from '../../dist/src/subjects/treap.js';
import { linpoint } from '../support/command.js';
import { inspect } from '../treap/inspect.js';

const call = (f, ...args) => ({ f, args });
const racingInserts = [
  [call('insert', 0), call('size')],
  [call('insert', 1), call('size')],
];
const oldVersion = [
  call('insert', 0),
  call('snapshot', 'old'),
  call('remove', 0),
  call('insert', 1),
  call('keysAt', 'old'),
];

/** For each fault, a scenario that brings it out. */
const FAULTS = {
  'treap-store-root': ['not-linearizable', racingInserts],
  'treap-no-retry': ['not-linearizable', racingInserts],
  'treap-in-place': ['not-linearizable', [[call('insert', 0), call('insert', 2), ...oldVersion.slice(1)]]],
  'treap-early-free': ['not-linearizable', [oldVersion]],
  'treap-stale-read': ['not-linearizable', [[call('size'), call('size')], [call('insert', 0)]]],
  'treap-locked': ['blocking', racingInserts],
};

test('every built-in subject but the treap has a fault', () => {
  expect(Object.keys(builtInSubjects)).toEqual(['treap', ...Object.keys(FAULTS)]);
});

test.each(Object.entries(FAULTS))('%s fails', async (name, [reason, scenario]) => {
  const result = await explore(name, { scenario, seed: 1, schedules: 2000, lockFree: true });
  expect(result).toMatchObject({ verdict: 'violation', reason });
});

test('the treap is lock-free and free of races, and the locked one is linearizable', async () => {
  const options = { seed: 1, schedules: 300, failOnRace: true };
  expect(await explore('treap', { ...options, lockFree: true })).toMatchObject({ verdict: 'linearizable' });
  expect(await run('treap-locked', { seed: 1, ops: 2000 })).toMatchObject({ verdict: 'linearizable' });
});

test('in a small scenario, the next update reuses a node', () => {
  const shared = treap.create({ processes: 3, keys: 4, operations: 12 });
  const { insert, remove } = treap.attach(shared, { process: 0, processes: 3 });
  insert(0);
  const first = inspect(shared).currentNodes();
  remove(0);
  insert(1);
  expect(inspect(shared).currentNodes()).toEqual(first);
});

test.each(['run --ops 2000', 'explore --schedules 150 --lock-free --fail-on-race'])(
  'the leftist heap passes %s',
  (line) => {
    const words = [...line.split(' '), '--seed', '1', '--json', 'examples/universal/leftist-heap.ts'];
    const { stdout } = linpoint(words);
    expect(JSON.parse(stdout).verdict).toBe('linearizable');
  },
);
