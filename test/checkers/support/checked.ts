import { Budget } from '../../../checkers/budget.js';
import { checkHistory } from '../../../checkers/check.js';
import { historyOf } from '../../../checkers/history/history-builder.js';
import { builtInModel } from '../../../checkers/models/built-in.js';

export function checked({ model, options = {}, ops }, settings = {}, limits = {}) {
  return checkHistory(builtInModel(model, options), historyOf(ops), new Budget(limits), settings);
}

/** One process's operations, one after another from time `start`. Each is `[f, args, result]`. */
export function inSequence(steps, start = 0, process = 0) {
  return steps.map(([f, args = [], result], index) => {
    const call = start + 2 * index;
    return { process, f, args, result, call, return: call + 1 };
  });
}

/** No search can refute this quickly: every subset of the adds is a state, and none gives the total that is read. */
export function hardCounter(adds = 40, start = 0, fields = {}) {
  const ops = Array.from({ length: adds }, (_, n) => ({
    f: 'add',
    args: [2 ** (n + 1)],
    call: start,
    return: start + 9,
  }));
  return [...ops, { f: 'read', result: 1, call: start + 1, return: start + 2 }].map((op, process) => ({
    process,
    ...op,
    ...fields,
  }));
}
