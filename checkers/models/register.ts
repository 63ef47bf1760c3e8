import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import type { ValueId } from '../history/values.js';
import { registerReference } from '../reference-models/cells.js';
import type { Outcome } from '../search/machine.js';
import { CellActions, CellMachine } from './cell-machine.js';
import type { Model, ModelOptions, Plan } from './model.js';
import { requireInitOnly } from './validate.js';

/** @internal */
export function swapOutcome(value: ValueId, from: ValueId, to: ValueId): Outcome {
  return { result: value === from, next: value === from ? to : value };
}

function planRegister(history: History, budget: Budget, init: unknown): Plan {
  const actions = new CellActions(history, budget);
  for (let op = 0; op < history.length; op++) {
    const f = history.name(op);
    if (f === 'read') actions.read(op);
    else if (f === 'write') actions.write(op, history.arg(op, 0));
    else actions.compareAndSwap(op, history.arg(op, 0), history.arg(op, 1));
    budget.tick();
  }
  const machine = new CellMachine(history, actions, history.values.intern(init), (value, op) => {
    const f = history.name(op);
    if (f === 'read') return [{ result: history.values.get(value), next: value }];
    if (f === 'write') return [{ result: undefined, next: history.arg(op, 0) }];
    return [swapOutcome(value, history.arg(op, 0), history.arg(op, 1))];
  });
  return { machineFor: () => machine };
}

/** `read() → v`, `write(v)`, `cas(from, to) → boolean`. `init` is the first value, by default `null`. */
export function register(options: ModelOptions = {}): Model {
  requireInitOnly('register', options);
  return {
    name: 'register',
    arities: { read: 0, write: 1, cas: 2 },
    options,
    plan: (history, budget) => planRegister(history, budget, options.init),
    reference: (history) => registerReference(history, options.init),
  };
}
