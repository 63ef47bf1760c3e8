import { expect, test } from 'vitest';
import { ArenaFullError, SharedTreap } from '../../dist/src/treap/index.js';
import { upTo } from './inspect.js';

const open = (options = {}) => new SharedTreap(SharedTreap.allocate({ capacity: 8, processes: 2, ...options }), 0);

test.each([1.5, NaN, Infinity, 2 ** 31, -(2 ** 31) - 1, '1', 1n, null, undefined, {}, Symbol.iterator])(
  'refuses %s as a key',
  (key) => {
    const set = open();
    const old = set.snapshot();
    for (const view of [set, old]) {
      expect(() => view.contains(key)).toThrow(RangeError);
      expect(() => view.range(key, 1)).toThrow(RangeError);
      expect(() => view.range(1, key)).toThrow(RangeError);
    }
    expect(() => set.insert(key)).toThrow(RangeError);
    expect(() => set.remove(key)).toThrow(RangeError);
    expect(set.size()).toBe(0);
  },
);

test('takes -0 as 0', () => {
  const set = open();
  expect([set.insert(-0), set.insert(0), set.keys()]).toEqual([true, false, [0]]);
});

test.each([
  [{ capacity: -1 }, /capacity/],
  [{ capacity: undefined }, /capacity/],
  [{ capacity: 2 ** 29 }, /too large/],
  [{ processes: 0 }, /processes/],
  [{ snapshots: 0.5 }, /snapshots/],
  [{ spare: '9' }, /spare/],
  [{ processes: 1024, snapshots: 65_536 }, /too many/],
])('refuses the options %o', (options, message) => {
  expect(() => open(options)).toThrow(message);
});

test('refuses a process number out of range, and a bare buffer', () => {
  const shared = SharedTreap.allocate({ capacity: 8, processes: 2 });
  expect(() => new SharedTreap(shared, 2)).toThrow(/process must be an integer from 0 to 1, not 2/);
  expect(() => new SharedTreap(shared.buffer, 0)).toThrow(/allocate/);
});

test('a released snapshot refuses every read, and releasing it again leaves its successor held', () => {
  const set = open({ snapshots: 1 });
  const first = set.snapshot();
  first.release();
  set.insert(1);
  const second = set.snapshot();
  first.release();
  for (const read of [() => first.contains(1), first.size, first.keys, () => first.range(0, 1)]) {
    expect(read).toThrow(/released/);
  }
  expect(() => set.snapshot()).toThrow(ArenaFullError);
  expect(second.keys()).toEqual([1]);
});

test('each process may hold 256 snapshots by default', () => {
  const set = open({ capacity: 256 });
  const held = upTo(256).map((key) => set.insert(key) && set.snapshot());
  expect(() => set.snapshot()).toThrow(/256 snapshots/);
  for (const key of upTo(256)) set.remove(key);
  expect(held.map((old) => old.keys().length)).toEqual(upTo(256).map((key) => key + 1));
});
