import type { Budget } from '../budget.js';
import { type Events, opOf } from '../history/events.js';
import type { History } from '../history/history.js';
import { jsonText } from '../history/json-text.js';
import type { ValueId } from '../history/values.js';
import { multiRegisterReference } from '../reference-models/multi-register.js';
import { ILLEGAL, type Machine, READ, type State, UPDATE } from '../search/machine.js';
import { WordArrays } from '../search/word-arrays.js';
import type { Model, ModelOptions, Plan } from './model.js';
import { Transactions } from './transactions.js';
import { badInit, requireInitOnly, withPlainInit } from './validate.js';

/** A JSON object's keys are strings, so the key 1 is found under "1". */
const nameOf = (key: unknown): string => (typeof key === 'string' ? key : jsonText(key));

function planMultiRegister(history: History, budget: Budget, firstValue: (key: unknown) => unknown): Plan {
  const { values } = history;
  const txns = new Transactions(history, budget);
  const { firstStep, keyIds } = txns;
  const [isWrite, key, value] = [txns.isWrite.items, txns.key.items, txns.value.items];
  // A state holds each value XOR its first one, so that it starts as all zeros.
  const first = keyIds.map((id) => values.intern(firstValue(values.get(id))));
  const arrays = new WordArrays(keyIds.length, () => 0, budget);
  const get = (state: State, index: number): ValueId => arrays.get(state, index) ^ first[index];
  const after = (state: State, step: number): State =>
    isWrite[step] ? arrays.set(state, key[step], value[step] ^ first[key[step]]) : state;
  const stepsOf = (op: number): number[] => Array.from(txns.keysOf(op), (_, index) => firstStep[op] + index);

  const machineFor = (events: Events): Machine => ({
    initial: 0,
    roleOf: (op) => (isWrite.subarray(firstStep[op], firstStep[op + 1]).includes(1) ? UPDATE : READ),
    step(before, op) {
      if (txns.isMalformed[op]) return ILLEGAL;
      let state = before;
      for (let step = firstStep[op]; step < firstStep[op + 1]; step++) {
        if (!isWrite[step] && history.hasOutcome(op) && get(state, key[step]) !== value[step]) return ILLEGAL;
        state = after(state, step);
      }
      return state;
    },
    outcomes(before, op) {
      let next = before;
      const result = stepsOf(op).map((step) => {
        next = after(next, step);
        return [isWrite[step] ? 'write' : 'read', values.get(keyIds[key[step]]), values.get(get(next, key[step]))];
      });
      return [{ result, next }];
    },
    describe(state) {
      const used = new Set(Array.from(events).flatMap((event) => [...txns.keysOf(opOf(event))]));
      return Object.fromEntries(
        [...used].map((index) => [nameOf(values.get(keyIds[index])), values.get(get(state, index))]),
      );
    },
    affects: (update, op) =>
      history.hasOutcome(op) &&
      stepsOf(op).some(
        (read) => !isWrite[read] && stepsOf(update).some((step) => isWrite[step] && key[step] === key[read]),
      ),
  });
  return { keys: { of: (op) => txns.groupOf(op), describe: () => undefined }, machineFor };
}

/**
 * `txn([["read", k, null], ["write", k, v], …]) →` the same steps, with the reads filled in.
 * `init` is an object of first values; other keys start as `null`.
 */
export function multiRegister(options: ModelOptions = {}): Model {
  requireInitOnly('multi-register', options);
  const init = options.init ?? {};
  if (typeof init !== 'object' || Array.isArray(init)) throw badInit('multi-register', 'an object', init);
  const firstValues = new Map((init instanceof Map ? [...init] : Object.entries(init)).map(([k, v]) => [nameOf(k), v]));
  const firstValue = (key: unknown): unknown => firstValues.get(nameOf(key));
  return {
    name: 'multi-register',
    arities: { txn: 1 },
    options: withPlainInit(options, Object.fromEntries(firstValues)),
    plan: (history, budget) => planMultiRegister(history, budget, firstValue),
    reference: (history) => multiRegisterReference(history, firstValue),
  };
}
