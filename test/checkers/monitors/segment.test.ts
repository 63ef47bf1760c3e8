import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Budget } from '../../../checkers/budget.js';
import { historyOf } from '../../../checkers/history/history-builder.js';
import { ContainerOperations } from '../../../checkers/models/container-operations.js';
import { Pairing } from '../../../checkers/monitors/pairing.js';
import { LEAST_FIRST } from '../../../checkers/monitors/priority-queue.js';
import { FIRST_IN_FIRST_OUT } from '../../../checkers/monitors/queue.js';
import { findFailingSegment } from '../../../checkers/monitors/segment.js';
import { LAST_IN_FIRST_OUT } from '../../../checkers/monitors/stack.js';
import { runs } from '../support/histories.js';
import { CONTAINERS, monitorOf, seeds, widened } from './support.js';
import { NAMES, traffic } from './traffic.js';

const DISCIPLINES = { queue: FIRST_IN_FIRST_OUT, stack: LAST_IN_FIRST_OUT, 'priority-queue': LEAST_FIRST };

function failingSegment(model, options, ops, trouble) {
  const history = historyOf(ops);
  const init = options.init.map((item) => history.values.intern(item));
  const budget = new Budget();
  const operations = new ContainerOperations(history, NAMES[model], init, options.capacity, budget);
  const source = { ...options, history, operations, budget, init, entryOfOp: new Int32Array(ops.length) };
  return findFailingSegment(new Pairing(source, history.events), DISCIPLINES[model], trouble, Infinity);
}

test.each(['queue', 'stack'])('a segment of a %s lets earlier puts that only touch be in either order', (model) => {
  const [put, take] = NAMES[model];
  for (const results of [
    [1, 2],
    [2, 1],
  ]) {
    const ops = [
      ...[1, 2].map((value) => ({ f: put, args: [value], result: true, call: value, return: value + 1 })),
      ...Array.from({ length: 40 }, (_, at) => ({ f: put, args: [3], result: false, call: 5 + at, return: 5 + at })),
      ...results.map((result, at) => ({ f: take, result, call: 50 + at, return: 50 + at })),
    ];
    expect(failingSegment(model, { init: [], capacity: 2 }, ops, 40)).toBe(undefined);
  }
});

describe.each(CONTAINERS)('a segment of a bounded %s', (model) => {
  test('never fails in a linearizable history, wherever it starts', () => {
    fc.assert(
      fc.property(seeds, (seed) => {
        const { options, ops } = widened(model, seed, { length: 34, bounded: true });
        assert.equal(failingSegment(model, options, ops, 8 + (seed & 15)), undefined);
      }),
      runs(120),
    );
  });

  test('shows a violation that neither counting nor the order shows alone', () => {
    const [put, take] = NAMES[model];
    const options = { capacity: 100 };
    const ops = traffic(model, 1, { length: 2000, processes: 4, puts: 0.7, ...options });
    const taken = new Set(ops.map(({ result }) => result));
    const left = ops.filter(({ args, result }) => result === true && !taken.has(args[0])).length;
    const start = 1 + Math.max(...ops.map((op) => op.return));
    const add = (f, args, result, call, end) => ops.push({ f, args, result, call: start + call, return: start + end });
    for (let count = left; count < options.capacity; count++) add(put, [-1 - count], true, 0, 0);
    // Only the slow take can make room for the put, but what it gives is what that put brings.
    add(take, [], -1000, 1, 9);
    add(put, [-1000], true, 2, 3);
    const monitor = monitorOf(model, options, ops);
    expect(monitor.decide()).toEqual({ culprit: ops.length - 1, order: expect.any(Int32Array) });
    const counterexample = monitor.counterexample(ops.length - 1);
    expect(counterexample.length).toBeLessThan(options.capacity + 30);
    expect(counterexample[monitorOf(model, options, counterexample).decide().culprit]).toBe(ops.at(-1));
  });
});
