import { expect, test } from 'vitest';
import { ArenaFullError, UniversalConstruction } from '../../dist/src/treap/index.js';

/** A stack, whose nodes are a value, the node below, and a third field that is only carried along. */
function openStack(options = {}) {
  const shared = UniversalConstruction.allocate({
    fields: 3,
    nodesPerUpdate: 2,
    capacity: 4,
    processes: 2,
    ...options,
  });
  const [stack, other] = [0, 1].map((process) => new UniversalConstruction(shared, process));
  const { words } = stack;
  const pushing = (value) => (root, draft) => {
    const node = draft.create();
    words.set([value, root, -value], node);
    return node;
  };
  const popping = (root, draft) => {
    draft.retire(root);
    return words[root + 1];
  };
  const values = (root) => (root === 0 ? [] : [words[root], ...values(words[root + 1])]);
  return { stack, other, words, pushing, popping, values };
}

test('a snapshot of any structure outlives the reuse of its neighbours', () => {
  const { stack, pushing, popping, values } = openStack({ spare: 4 });
  stack.update(pushing(1));
  stack.update(pushing(2));
  const old = stack.snapshot();
  for (let i = 0; i < 1000; i++) {
    stack.update(popping);
    stack.update(pushing(i));
  }
  expect([old.read(values), stack.read(values), stack.read((_root, size) => size)]).toEqual([[2, 1], [999, 1], 2]);
  old.release();
  expect(() => old.read(values)).toThrow(/released/);
});

test('a change runs again when another comes first', () => {
  const { stack, other, pushing, values } = openStack();
  let runs = 0;
  stack.update((root, draft) => {
    if (runs++ === 0) other.update(pushing(1));
    return pushing(2)(root, draft);
  });
  expect([runs, stack.read(values)]).toEqual([2, [2, 1]]);
});

test('copy carries every field over, and returning the root changes nothing', () => {
  const { stack, words, pushing } = openStack();
  stack.update(pushing(5));
  expect(stack.update((root) => root)).toBe(false);
  expect(stack.update((root, draft) => draft.copy(root))).toBe(true);
  expect(stack.read((root, size) => [size, ...words.subarray(root, root + 3)])).toEqual([1, 5, 0, -5]);
});

test('a mistake in a change is named, and changes nothing', () => {
  const { stack, pushing, popping, values } = openStack({ capacity: 1, spare: 0 });
  stack.update(pushing(1));
  let kept = null;
  const mistakes = [
    [pushing(2), ArenaFullError],
    [() => {}, /undefined is not a node/],
    [async (root) => root, /is not a node/],
    [(_root, draft) => draft.copy(0), /0 is not a node/],
    [(root, draft) => draft.copy(root + 1), /is not a node/],
    [(root, draft) => draft.copy(draft.copy(draft.copy(root))), /nodesPerUpdate/],
    [(_root, draft) => Array.from({ length: 100 }, draft.create)[0], /nodesPerUpdate/],
    [() => stack.read(values), /while updating/],
    [
      (root, draft) => {
        kept = draft;
        throw new Error(`mine, at ${popping(root, draft)}`);
      },
      /mine/,
    ],
  ];
  for (const [change, error] of mistakes) expect(() => stack.update(change)).toThrow(error);
  expect(() => kept.create()).toThrow(/only during its update/);
  expect(stack.read(values)).toEqual([1]);
  expect(stack.update(popping)).toBe(true);
});
