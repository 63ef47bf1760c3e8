import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Budget } from '../../checkers/budget.js';
import { checkHistory } from '../../checkers/check.js';
import { historyOf } from '../../checkers/history/history-builder.js';
import { builtInModel, models } from '../../checkers/models/built-in.js';
import { faultInOrder } from '../../checkers/verify.js';
import { inSequence } from './support/checked.js';
import { FLAVOURS, histories, runs } from './support/histories.js';
import { isLinearizable } from './support/oracle.js';

const faultIn = (model, ops, order) => faultInOrder(model, historyOf(ops), Int32Array.from(order), new Budget());

test('the verifier names what is wrong with an order', () => {
  const ops = inSequence([
    ['write', [1]],
    ['write', [1]],
    ['read', [], 1],
  ]);
  const overlapping = ops.map((op) => ({ ...op, call: 0 }));
  expect(faultIn(models.register(), ops, [0, 1, 2])).toBeUndefined();
  expect(faultIn(models.register(), ops, [1, 0, 2])).toMatch(/0 comes after one that was called after its return/);
  expect(faultIn(models.register(), ops, [0, 2])).toMatch(/1 is left out/);
  expect(faultIn(models.register(), ops, [0, 1, 1, 2])).toMatch(/1 takes effect once too often/);
  expect(faultIn(models.register(), overlapping, [2, 0, 1])).toMatch(/2 cannot have its result/);
});

test.each(FLAVOURS)("the %s reference model agrees with the oracle's specification", (flavour) => {
  const verdicts = new Set();
  fc.assert(
    fc.property(histories(flavour, { crashes: 0, processes: 1, longest: 1 }), ({ model, options, spec, ops }) => {
      const sequence = inSequence(
        ops.toSorted((a, b) => a.call - b.call).map(({ f, args, result }) => [f, args, result]),
      );
      const isLegal = faultIn(builtInModel(model, options), sequence, sequence.keys()) === undefined;
      verdicts.add(isLegal);
      expect(isLegal).toBe(isLinearizable(spec, sequence));
    }),
    runs(100),
  );
  expect(verdicts.size).toBe(2);
});

test('an order that the reference model rejects is never reported as linearizable', () => {
  const mistaken = { ...models.register(), plan: models.register({ init: 7 }).plan };
  const history = historyOf(inSequence([['read', [], 7]]));
  expect(() => checkHistory(mistaken, history, new Budget())).toThrow(/the order that the checker found is wrong/);
});

test("a monitor's violation that the search can order is never reported", () => {
  const queue = models.queue();
  const monitor = {
    decide: () => ({ order: Int32Array.of(0), culprit: 1 }),
    counterexample: () => [0, 1],
    alternatives: () => undefined,
  };
  const mistaken = { ...queue, plan: (history, budget) => ({ ...queue.plan(history, budget), monitor }) };
  const history = historyOf(
    inSequence([
      ['enqueue', [1]],
      ['dequeue', [], 1],
    ]),
  );
  expect(() => checkHistory(mistaken, history, new Budget())).toThrow(/the search finds an order/);
});
