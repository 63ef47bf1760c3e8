import { check } from '../../../src/api/check.js';

export const OPERATIONS = 'read write cas get put append delete txn insert remove contains add size keys range'
  .concat(' snapshot containsAt keysAt release enqueue dequeue push pop poll fetchAdd acquire')
  .concat(' tryAcquire acquireRead releaseRead acquireWrite releaseWrite take peek')
  .split(' ');
export const READS = 'read get contains size keys range containsAt keysAt'.split(' ');

/** One of the oracle's specifications as a user's model of functions. */
export function asFunctions(spec, settings = {}) {
  const operation = (f) => [f, (state, ...args) => spec.apply(state, f, args) ?? []];
  return { init: spec.init, operations: Object.fromEntries(OPERATIONS.map(operation)), ...settings };
}

/** Operations one after another, from `[f, args, result]`. */
export function inTurn(...calls) {
  return calls.map(([f, args = [], result], index) => {
    return { process: 0, f, args, result, call: 2 * index, return: 2 * index + 1, line: index + 1 };
  });
}

/** Groups of operations one after another. Those of one group all overlap. */
export function inRounds(rounds) {
  return rounds
    .flatMap((calls, round) =>
      calls.map(([f, args = [], result], process) => ({
        process,
        f,
        args,
        result,
        call: 2 * round,
        return: 2 * round + 1,
      })),
    )
    .map((op, index) => ({ ...op, line: index + 1 }));
}

export const verdictOf = (model, ops) => check(model, ops).verdict;
