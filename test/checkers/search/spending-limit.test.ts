import fc from 'fast-check';
import { expect, test } from 'vitest';
import { generate, modelOf } from '../../../bench/generate.js';
import { WORKLOADS } from '../../../bench/workloads.js';
import { Budget } from '../../../checkers/budget.js';
import { historyOf } from '../../../checkers/history/history-builder.js';
import { builtInModel } from '../../../checkers/models/built-in.js';
import { Search } from '../../../checkers/search/search.js';
import { Workspace } from '../../../checkers/search/workspace.js';
import { histories, runs } from '../support/histories.js';

function searched(model, ops, spendsSparingly, steps) {
  const history = historyOf(ops);
  const workspace = new Workspace(history, new Budget());
  const plan = builtInModel(model).plan(history, workspace.budget);
  const search = new Search(workspace).begin(plan.machineFor(history.events), history.events, { spendsSparingly });
  return { status: search.run(steps), furthest: search.furthest };
}

test.each(['semaphore', 'set size'])('a sparing search of a %s gets exactly as far as a plain one', (flavour) => {
  const statuses = new Set();
  const shape = { length: 300, processes: 2, longest: 3, crashes: 2, stalls: 0, spoils: 1, options: {} };
  fc.assert(
    fc.property(histories(flavour, shape), ({ model, ops }) => {
      const plain = searched(model, ops, false, Infinity);
      statuses.add(plain.status);
      expect(searched(model, ops, true, Infinity)).toEqual(plain);
    }),
    runs(15),
  );
  expect(statuses).toEqual(new Set(['found', 'exhausted']));
});

test('it orders a long history of sizes and unknown outcomes in a few steps for each operation', () => {
  const workload = { ...WORKLOADS.find(({ name }) => name === 'set-size-crash'), operations: 4000 };
  expect(searched(modelOf(workload), [...generate(workload, 1)], true, 100_000).status).toBe('found');
});
