import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Budget } from '../../../checkers/budget.js';
import { opOf } from '../../../checkers/history/events.js';
import { historyOf } from '../../../checkers/history/history-builder.js';
import { builtInModel } from '../../../checkers/models/built-in.js';
import { Search } from '../../../checkers/search/search.js';
import { findFailingWindow, searchFromAnyState, windowFrom } from '../../../checkers/search/window.js';
import { Workspace } from '../../../checkers/search/workspace.js';
import { checked, inSequence } from '../support/checked.js';
import { histories, randomHistory, runs } from '../support/histories.js';
import { culpritOf } from '../support/oracle.js';

// A short search is done before it turns to windows, so they are put to the oracle directly.
test.each(['register', 'kv append', 'mutex'])('no window of a linearizable %s prefix fails', (flavour) => {
  let refuted = 0;
  fc.assert(
    fc.property(histories(flavour, { length: 12 }), ({ model, options, spec, ops }) => {
      const history = historyOf(ops);
      const workspace = new Workspace(history, new Budget());
      const machine = builtInModel(model, options).plan(history, workspace.budget).machineFor(history.events);
      const search = new Search(workspace);
      const culprit = ops.indexOf(culpritOf(spec, ops));
      const sound = history.events.subarray(0, culprit < 0 ? undefined : history.return[culprit]);
      for (let position = 0; position < sound.length; position++) {
        const window = windowFrom(workspace, sound, position);
        expect(searchFromAnyState(workspace, search, machine, window, Infinity)).toBe('found');
        const prefix = sound.subarray(0, position + 1);
        if (history.return[opOf(sound[position])] !== position) continue;
        expect(findFailingWindow(workspace, search, machine, prefix, Infinity)).toBeUndefined();
      }
      if (culprit < 0) return;
      const failing = history.events.subarray(0, history.return[culprit] + 1);
      expect(findFailingWindow(workspace, search, machine, failing, Infinity)).toBeDefined();
      refuted++;
    }),
    runs(400),
  );
  expect(refuted).toBeGreaterThan(20);
});

test.each(['counter', 'counter growing', 'semaphore', 'rwlock'])('no window of a linearizable %s fails', (flavour) => {
  let refuted = 0;
  fc.assert(
    fc.property(histories(flavour, { length: 12 }), ({ model, options, spec, ops }) => {
      const history = historyOf(ops);
      const workspace = new Workspace(history, new Budget());
      const plan = builtInModel(model, options).plan(history, workspace.budget);
      const culprit = ops.indexOf(culpritOf(spec, ops));
      const statusOf = (events, position) => {
        const machine = (plan.lookingAhead ?? plan.machineFor)(events).lenientFrom(events, position);
        const window = windowFrom(workspace, events, position);
        return searchFromAnyState(workspace, new Search(workspace), machine, window, workspace.steps + 200);
      };
      const sound = history.events.subarray(0, culprit < 0 ? undefined : history.return[culprit]);
      for (let at = 0; at < sound.length; at++) expect(statusOf(sound, at)).not.toBe('exhausted');
      if (culprit < 0) return;
      const failing = history.events.subarray(0, history.return[culprit] + 1);
      if (statusOf(failing, failing.length >> 1) === 'exhausted') refuted++;
    }),
    runs(150),
  );
  expect(refuted).toBeGreaterThan(5);
});

test.each([
  ['many unknown outcomes', { processes: 5, crashes: 5, unique: false }],
  ['32 processes', { processes: 32, crashes: 0, unique: false }],
  ['32 processes and unique values', { processes: 32, crashes: 0, unique: true }],
])('a stale read late in a history with %s is found, and shown in three operations', (_, shape) => {
  const history = randomHistory('register', 1, {
    length: 2000,
    longest: 200,
    stalls: 0,
    spoils: 0,
    options: {},
    ...shape,
  });
  const late = Math.round(0.9 * Math.max(...history.ops.map(({ call }) => call)));
  const planted = inSequence(
    [
      ['write', ['a']],
      ['write', ['b']],
      ['read', [], 'a'],
    ],
    late,
    'planted',
  );
  const result = checked({ ...history, ops: [...history.ops, ...planted] });
  expect(result.culprit).toMatchObject({ process: 'planted', f: 'read' });
  expect(result.counterexample).toHaveLength(3);
  expect(result.starts).toBeUndefined();
});
