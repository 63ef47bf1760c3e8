import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import type { ValueId } from '../history/values.js';
import { BoundsMonitor } from '../monitors/bounds.js';
import { setReference } from '../reference-models/set.js';
import type { Model, ModelOptions, Plan } from './model.js';
import { operationCodes } from './operation-codes.js';
import { narrowToKey, planByKey } from './set-by-key.js';
import { SetMachine } from './set-machine.js';
import { readsManyKeys, SET_ARITIES, SIZE } from './set-operations.js';
import { SetSize } from './set-size.js';
import { SetVersions } from './set-versions.js';
import { initList, requireInitOnly, withPlainInit } from './validate.js';
import { WholeSet } from './whole-set.js';

function planSet(history: History, init: ValueId[], budget: Budget): Plan {
  const codes = operationCodes(history, Object.keys(SET_ARITIES), budget);
  const versions = new SetVersions(history, codes, budget);
  if (!codes.some((code, op) => readsManyKeys(code) && history.hasOutcome(op))) {
    return planByKey(history, codes, init, budget);
  }
  const whole = new WholeSet(history, codes, versions, init, budget);
  return {
    machineFor: (events) => new SetMachine(whole, events),
    monitor: codes.includes(SIZE)
      ? new BoundsMonitor(history, budget, { noun: 'the size', start: () => new SetSize(whole) })
      : undefined,
    narrow: (events, op, order) =>
      narrowToKey(whole, events, op, order, () => new SetMachine(whole, events).stateAfter(order), budget),
  };
}

/**
 * `insert(k)`, `remove(k)`, `contains(k)`, each `→ boolean`; `add(k)`; `size() → n`; `keys()` and inclusive
 * `range(low, high)`, each `→` sorted keys. Old versions: `snapshot(name)`, `containsAt(name, k) → boolean`,
 * `keysAt(name) →` sorted keys, `release(name)`. `init` lists the first keys.
 */
export function set(options: ModelOptions = {}): Model {
  requireInitOnly('set', options);
  const init = initList('set', options);
  return {
    name: 'set',
    arities: SET_ARITIES,
    options: withPlainInit(options, init),
    plan(history, budget) {
      const keys = init.map((key) => history.values.intern(key));
      return planSet(history, keys, budget);
    },
    reference: (history, budget) => setReference(history, init, budget),
  };
}
