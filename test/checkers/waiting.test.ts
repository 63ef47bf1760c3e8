import assert from 'node:assert/strict';
import fc from 'fast-check';
import seedrandom from 'seedrandom';
import { describe, expect, test } from 'vitest';
import { Budget } from '../../checkers/budget.js';
import { historyOf } from '../../checkers/history/history-builder.js';
import { builtInModel } from '../../checkers/models/built-in.js';
import { userModel } from '../../checkers/user-models/user-model.js';
import { judgeWaiting } from '../../checkers/waiting.js';
import { hardCounter, inSequence } from './support/checked.js';
import { randomHistory, runs } from './support/histories.js';
import { isLinearizable } from './support/oracle.js';
import { same } from './support/specifications.js';

const outcomesOf = (spec, state, { f, args = [] }) => [spec.apply(state, f, args) ?? []].flat();

/** By the definition: one more operation, after all the others, is legal only where no waiting one is. */
function expectedVerdict(spec, ops, waiting) {
  const others = ops.filter((op) => !waiting.includes(op));
  const holdsAllBack = (state) => waiting.every((op) => outcomesOf(spec, state, op).length === 0);
  const apply = (state, f, args) => (f === 'end' ? (holdsAllBack(state) ? { state } : []) : spec.apply(state, f, args));
  if (isLinearizable({ ...spec, apply }, [...others, { f: 'end', call: 1e6, return: 1e6 }])) return 'may-wait';
  if (isLinearizable(spec, others)) return 'could go on';
  return isLinearizable(spec, ops) ? 'took effect' : 'not-linearizable';
}

function assertTrueEvidence({ op, order, results, tookEffect }, spec, ops, waiting) {
  assert.ok(waiting.includes(ops[op]));
  const before = Array.from(order, (index) => ops[index]);
  assert.ok(!before.some((other) => waiting.includes(other)));
  assert.ok(tookEffect || ops.every((other) => other.return === undefined || before.includes(other)));
  const isAllowed = (other) => (outcome) =>
    other.return === undefined || !('result' in outcome) || same(outcome.result, other.result);
  const states = before.reduce(
    (from, other) =>
      from.flatMap((state) => outcomesOf(spec, state, other).filter(isAllowed(other))).map((to) => to.state),
    [spec.init],
  );
  const outcomes = states.flatMap((state) => outcomesOf(spec, state, ops[op]));
  assert.ok(outcomes.length > 0, 'it can go on after the order');
  for (const result of results) assert.ok(outcomes.some((outcome) => same(outcome.result, result)));
}

/** Makes some operations of unknown outcome waiting ones, and adds a few that never took effect. Gives the verdicts. */
function verdictsAgainstOracle(draw, count) {
  const seen = new Set();
  fc.assert(
    fc.property(fc.noShrink(fc.noBias(fc.integer())), (seed) => {
      const random = seedrandom.alea(`waiting ${seed}`);
      const { model, spec, ops: drawn } = draw(seed);
      const late = drawn.filter(({ f }) => f !== 'snapshot' && random() < 0.2);
      const ops = [...drawn, ...late.map(({ f, args, call }) => ({ f, args, call }))];
      const unknown = ops.flatMap((op, index) => (op.return === undefined && random() < 0.25 ? [index] : []));
      const waiting = ops.filter((op, index) => op.return === undefined && !unknown.includes(index));
      const result = judgeWaiting(model, historyOf(ops), new Budget(), { unknown });
      const stuck = result.tookEffect ? 'took effect' : 'could go on';
      const verdict = result.verdict === 'stuck' ? stuck : result.verdict;
      assert.equal(verdict, expectedVerdict(spec, ops, waiting));
      if (result.verdict === 'stuck') assertTrueEvidence(result, spec, ops, waiting);
      if (waiting.length > 0) seen.add(verdict);
    }),
    runs(count),
  );
  return seen;
}

const builtIn = (flavour) => (seed) => {
  const { model, options, spec, ops } = randomHistory(flavour, seed, { crashes: 12, spoils: seed & 1 });
  return { model: builtInModel(model, options), spec, ops };
};

describe('against the brute-force oracle', () => {
  test.each(['mutex try', 'semaphore', 'rwlock', 'blocking-queue', 'blocking-queue whole'])('%s', (flavour) => {
    expect(verdictsAgainstOracle(builtIn(flavour), 300).size).toBe(4);
  });

  test.each(['register', 'kv append', 'set whole', 'stack peek', 'multi-register'])('%s never waits', (flavour) => {
    expect(verdictsAgainstOracle(builtIn(flavour), 60)).not.toContain('may-wait');
  });

  const gate = {
    open: () => ({ state: true }),
    close: () => ({ state: false }),
    pass: (isOpen) => (isOpen ? { result: 'passed' } : []),
  };
  const faultyGate = { ...gate, open: (isOpen) => [{ state: true }, { state: isOpen }] };
  test.each([
    ['the order decides what waits', gate, false],
    ['the model is nondeterministic', faultyGate, false],
    ['each key has its own state', gate, true],
  ])("a user's model in which %s", (_, operations, isKeyed) => {
    const model = userModel({ init: false, operations, ...(isKeyed && { key: ({ args }) => args[0] }) });
    const apply = (gates, f, [key]) =>
      [operations[f](gates[key])].flat().map((outcome) => ({
        ...outcome,
        state: gates.with(key, outcome.state ?? gates[key]),
      }));
    const draw = (seed) => {
      const random = seedrandom.alea(String(seed));
      const below = (limit) => Math.floor(random() * limit);
      const ops = Array.from({ length: 2 + below(6) }, (_op, index) => {
        const f = Object.keys(operations)[below(3)];
        const op = { f, args: [isKeyed ? below(2) : 0], call: index };
        return below(f === 'pass' ? 2 : 8) === 0 ? op : { ...op, result: 'passed', return: index + below(4) };
      });
      return { model, spec: { init: [false, false], apply }, ops };
    };
    expect(verdictsAgainstOracle(draw, 300).size).toBe(4);
  });
});

const judged = (model, options, ops, limits = {}) =>
  judgeWaiting(builtInModel(model, options), historyOf(ops), new Budget(limits));

test('a lost wakeup is shown with the state and the result', () => {
  const ops = [{ f: 'take', call: 0 }, ...inSequence([['put', [7]]], 1)];
  expect(judged('blocking-queue', {}, ops)).toEqual({
    verdict: 'stuck',
    op: 0,
    order: Int32Array.of(1),
    state: [7],
    results: [7],
    tookEffect: false,
  });
});

test('a put that has handed over its item may not wait on', () => {
  const puts = [6, 7].map((value) => ({ f: 'put', args: [value], call: 0 }));
  const ops = [...puts, ...inSequence([['take', [], 7]], 1)];
  expect(judged('blocking-queue', { capacity: 1 }, ops)).toMatchObject({ op: 1, state: [], tookEffect: true });
});

test('where null is an item, a take may wait after one order and not after another', () => {
  const ops = [
    { f: 'dequeue', result: null, call: 0, return: 1 },
    { f: 'put', args: [null], call: 0, return: 2 },
    { f: 'take', call: 3 },
  ];
  expect(judged('blocking-queue', {}, ops).verdict).toBe('may-wait');
});

test('a waiting read of a whole set is given the whole set', () => {
  const ops = [...inSequence([['insert', [3], true]]), { f: 'size', call: 5 }];
  expect(judged('set', {}, ops)).toMatchObject({ verdict: 'stuck', state: [3], results: [1] });
});

test('it is undecided when the budget runs out', () => {
  const ops = [...hardCounter(), { f: 'read', call: 20 }];
  expect(judged('counter', {}, ops, { timeout: 0 })).toEqual({ verdict: 'unknown', reason: 'timeout' });
});
