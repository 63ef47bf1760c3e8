import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Budget } from '../../../checkers/budget.js';
import { fold } from '../../../checkers/explain/fold.js';
import { historyOf } from '../../../checkers/history/history-builder.js';
import { models } from '../../../checkers/models/built-in.js';
import { Search } from '../../../checkers/search/search.js';
import { Workspace } from '../../../checkers/search/workspace.js';
import { assertFailsAlone, assertSameVerdict, assertTrueAlternatives } from '../support/agreement.js';
import { checked } from '../support/checked.js';
import { histories, runs } from '../support/histories.js';
import { isLinearizable } from '../support/oracle.js';
import { specificationOf } from '../support/specifications.js';

const LONG = { length: 110, processes: 3, crashes: 1, stalls: 3, spoils: 2, unique: false };

test.each(['counter', 'set size', 'multi-register'])('a folded %s counterexample fails from each start', (flavour) => {
  let folded = 0;
  fc.assert(
    fc.property(histories(flavour, LONG), (history) => {
      const { model, options, spec, ops } = history;
      const result = checked(history);
      const culprit = assertSameVerdict(result, spec, ops);
      if (!culprit) return;
      assertTrueAlternatives(result, spec, ops, culprit);
      const chosen = assertFailsAlone(result, spec, ops);
      if (!Array.isArray(result.starts)) return;
      folded++;
      for (const { state, applied } of result.starts) {
        const left = chosen.filter((_, index) => !applied.includes(index));
        expect(isLinearizable(specificationOf(model, { ...options, init: state }), left)).toBe(false);
      }
    }),
    runs(25),
  );
  expect(folded).toBeGreaterThan(3);
});

test('a register counterexample that starts anywhere fails from every state', () => {
  let folded = 0;
  fc.assert(
    fc.property(histories('register', LONG), (history) => {
      const result = checked(history);
      const culprit = assertSameVerdict(result, history.spec, history.ops);
      if (!culprit) return;
      assertTrueAlternatives(result, history.spec, history.ops, culprit);
      const chosen = assertFailsAlone(result, history.spec, history.ops);
      if (result.starts !== 'any') return;
      folded++;
      for (const init of [null, 0, 1, 2])
        expect(isLinearizable(specificationOf('register', { init }), chosen)).toBe(false);
    }),
    runs(30),
  );
  expect(folded).toBeGreaterThan(2);
});

test.each(['set whole', 'set versions', 'kv append', 'set', 'mutex'])(
  'a long %s history gets a short, true explanation',
  (flavour) => {
    fc.assert(
      fc.property(histories(flavour, LONG), (history) => {
        const result = checked(history);
        const culprit = assertSameVerdict(result, history.spec, history.ops);
        if (!culprit) return;
        assertTrueAlternatives(result, history.spec, history.ops, culprit);
        const known = assertFailsAlone(result, history.spec, history.ops).filter((op) => op.return !== undefined);
        expect(known.length).toBeLessThanOrEqual(25);
      }),
      runs(15),
    );
  },
);

test('an optional write is folded both ways, done and not', () => {
  const history = historyOf([
    { f: 'write', args: [1], call: 0, return: 9 },
    { f: 'write', args: [2], call: 1, return: 2 },
  ]);
  const workspace = new Workspace(history, new Budget());
  const machine = models.register().plan(history, workspace.budget).machineFor(history.events);
  const endings = fold(new Search(workspace), machine, history.events.subarray(0, 3), Infinity);
  expect(endings.map(({ state, applied }) => [machine.describe(state), applied])).toEqual([
    [2, []],
    [2, [0]],
  ]);
});

test('a linearizable set stays so when it is narrowed to one key', () => {
  fc.assert(
    fc.property(histories('set whole', { spoils: 0 }), ({ options, ops }) => {
      const history = historyOf(ops);
      const workspace = new Workspace(history, new Budget());
      const plan = models.set(options).plan(history, workspace.budget);
      for (const op of ops.keys()) {
        const narrowed = history.hasOutcome(op) && plan.narrow?.(history.events, op, new Int32Array(0));
        if (!narrowed) continue;
        const search = new Search(workspace).begin(narrowed.plan.machineFor(narrowed.events), narrowed.events);
        expect(search.run(Infinity)).toBe('found');
      }
    }),
    runs(200),
  );
});
