import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Budget } from '../../../checkers/budget.js';
import { checkHistory } from '../../../checkers/check.js';
import { historyOf } from '../../../checkers/history/history-builder.js';
import { builtInModel } from '../../../checkers/models/built-in.js';
import { checked } from '../support/checked.js';
import { randomHistory, runs } from '../support/histories.js';
import { culpritOf } from '../support/oracle.js';
import { monitorOf, seeds } from './support.js';

const FLAVOURS = ['multi-register', 'list-append', 'kv pieces'];

describe.each(FLAVOURS)('the monitor of versions, on %s', (flavour) => {
  test.each([
    ['short histories', 300, { unique: true }],
    ['wide ones', 100, { unique: true, length: 12, processes: 6, longest: 12, spoils: 3 }],
  ])('agrees with the oracle on %s', (_, count, shape) => {
    let [settled, violations] = [0, 0];
    const parameters = runs(count);
    fc.assert(
      fc.property(seeds, (seed) => {
        const { model, options, spec, ops } = randomHistory(flavour, seed, { options: {}, ...shape });
        const expected = culpritOf(spec, ops);
        const monitor = monitorOf(model, options, ops);
        const finding = model !== 'kv' || ops.some(({ f }) => f === 'append') ? monitor.decide() : undefined;
        if (!finding?.order) return assert.ok(finding?.culprit === undefined || expected);
        settled++;
        assert.equal(ops[finding.culprit], expected);
        if (!expected) return;
        violations++;
        const kept = monitor.counterexample(finding.culprit);
        const inOrder = ops.filter((op) => kept.includes(op));
        if (!monitor.reasons(finding.culprit)) assert.equal(culpritOf(spec, inOrder), expected);
      }),
      parameters,
    );
    expect(settled / parameters.numRuns).toBeGreaterThan(flavour === 'kv pieces' ? 0.8 : 0.99);
    expect(violations / parameters.numRuns).toBeGreaterThan(0.1);
  });

  test('agrees with the search on histories that are too long for the oracle', () => {
    const verdicts = new Set();
    fc.assert(
      fc.property(seeds, (seed) => {
        const shape = { unique: true, length: 80, processes: 4, longest: 10, crashes: 2, stalls: 3, options: {} };
        const history = randomHistory(flavour, seed, shape);
        const model = builtInModel(history.model);
        const plan = (...args) => ({ ...model.plan(...args), monitor: undefined });
        const searched = checkHistory({ ...model, plan }, historyOf(history.ops), new Budget(), { explain: false });
        verdicts.add(searched.verdict);
        assert.equal(checked(history).culprit?.line, searched.culprit?.line);
      }),
      runs(20),
    );
    expect(verdicts).toEqual(new Set(['linearizable', 'violation']));
  });

  test.each([
    ['many processes', { processes: 16, crashes: 0, stalls: 0 }],
    ['stalls and unknown outcomes', { processes: 6, crashes: 5, stalls: 5 }],
  ])('orders a long history with %s', (_, shape) => {
    const long = { unique: true, length: 400, longest: 60, spoils: 0, options: {}, ...shape };
    fc.assert(
      fc.property(seeds, (seed) => {
        const { model, ops } = randomHistory(flavour, seed, long);
        expect(monitorOf(model, {}, ops).decide()).toEqual({ order: expect.any(Int32Array) });
      }),
      runs(4),
    );
  });
});

/** Each is `[call, return, ...steps]`, with the reads filled in. */
const transactions = (list) =>
  list.map(([call, end, ...steps], index) => ({
    f: 'txn',
    args: [steps],
    result: steps,
    call,
    return: end,
    line: index + 1,
  }));

test('two writes that are each seen after the other are refuted in both their orders', () => {
  const ops = transactions([
    [0, 1, ['write', 'x', 1]],
    [0, 1, ['write', 'x', 2]],
    [2, 5, ['read', 'x', 1]],
    [2, 6, ['read', 'x', 2]],
  ]);
  expect(monitorOf('multi-register', {}, ops).decide().culprit).toBe(3);
});

test('a cycle that rests on many earlier appends is told in words, without them', () => {
  const items = Array.from({ length: 20 }, (_, item) => item);
  const ops = transactions([
    ...items.map((item) => [2 * item, 2 * item + 1, ['append', 'x', item]]),
    [50, 52, ['read', 'x', items], ['append', 'y', 1]],
    [50, 53, ['read', 'y', []], ['append', 'x', 20]],
  ]);
  const monitor = monitorOf('list-append', {}, ops);
  expect(monitor.decide().culprit).toBe(21);
  expect(monitor.counterexample(21)).toEqual([ops[21], ops[20]]);
  expect(monitor.reasons(21)).toEqual([
    `Line 21 must come before line 22: it saw key "x" without line 22's write.`,
    `Line 22 must come before line 21: it saw key "y" without line 21's write.`,
  ]);
});

test('a text that can be made in two ways is left to the search', () => {
  const appends = ['a', 'b', 'ab'].map((text) => ({ f: 'append', args: [0, text], call: 0 }));
  const ops = [...appends, { f: 'get', args: [0], result: 'ab', call: 1, return: 2 }];
  expect(monitorOf('kv', {}, ops).decide()).toBeUndefined();
  expect(checked({ model: 'kv', ops }).verdict).toBe('linearizable');
});
