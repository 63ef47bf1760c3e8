import assert from 'node:assert/strict';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Budget, OutOfBudget } from '../../../checkers/budget.js';
import { checkHistory } from '../../../checkers/check.js';
import { historyOf } from '../../../checkers/history/history-builder.js';
import { builtInModel } from '../../../checkers/models/built-in.js';
import { runs } from '../support/histories.js';
import { CONTAINERS, monitorOf, seeds, widened } from './support.js';

/** Counts work, not time, so that the same histories are too hard for the search on every machine. */
class Allowance extends Budget {
  looks = 0;

  look() {
    if (++this.looks > 12) throw new OutOfBudget('timeout');
    super.look();
  }
}

function searched(name, options, ops) {
  const model = builtInModel(name, options);
  const plan = (history, budget) => ({ ...model.plan(history, budget), monitor: undefined });
  return checkHistory({ ...model, plan }, historyOf(ops), new Allowance(), { explain: false });
}

describe.each(CONTAINERS)('the %s monitor, against the search', (model) => {
  test.each([
    ['no capacity', 1, { length: 32, spoils: 2 }],
    ['unknown outcomes', 0.95, { length: 24, spoils: 3, crashes: 10 }],
    ['a capacity', 0.98, { length: 100, spoils: 1, bounded: true }],
  ])('%s', (_, shareSettled, shape) => {
    let [settled, violations] = [0, 0];
    const parameters = runs(40);
    fc.assert(
      fc.property(seeds, (seed) => {
        const { options, ops } = widened(model, seed, shape);
        const monitor = monitorOf(model, options, ops);
        const finding = monitor.decide();
        if (!finding?.order) return;
        settled++;
        const { verdict, culprit, warnings } = searched(model, options, ops);
        if (verdict === 'unknown' || warnings) return;
        assert.equal(ops[finding.culprit]?.line, culprit?.line);
        if (finding.culprit === undefined) return;
        violations++;
        const counterexample = monitor.counterexample(finding.culprit);
        if (counterexample) assert.notEqual(searched(model, options, counterexample).verdict, 'linearizable');
      }),
      parameters,
    );
    expect(settled / parameters.numRuns).toBeGreaterThanOrEqual(shareSettled);
    expect(violations / parameters.numRuns).toBeGreaterThan(0.1);
  });
});
