import type { Budget } from '../budget.js';
import type { History } from '../history/history.js';
import { booleanId, FALSE, TRUE } from '../history/values.js';
import { mutexReference } from '../reference-models/locks.js';
import type { State } from '../search/machine.js';
import { CellActions, CellMachine } from './cell-machine.js';
import type { Model, ModelOptions, Plan } from './model.js';
import { mutexByCount } from './permits.js';
import { badInit, requireInitOnly } from './validate.js';

class MutexMachine extends CellMachine {
  override describe(state: State): string {
    return state === TRUE ? 'held' : 'free';
  }
}

const LONG_HISTORY = 1 << 13;

function planMutex(history: History, budget: Budget, isHeld: boolean): Plan {
  // A cell copes better with unknown outcomes. Without them, counting gives the state at any point of a long history,
  // which a cell must search for from the start.
  if (history.length > LONG_HISTORY && history.events.length === 2 * history.length) {
    const counting = mutexByCount(history, isHeld, budget);
    return { machineFor: () => counting };
  }
  const actions = new CellActions(history, budget);
  for (let op = 0; op < history.length; op++) {
    const f = history.name(op);
    if (f === 'tryAcquire') actions.compareAndSwap(op, FALSE, TRUE);
    else if (f === 'acquire') actions.swap(op, FALSE, TRUE);
    else actions.swap(op, TRUE, FALSE);
    budget.tick();
  }
  const machine = new MutexMachine(history, actions, booleanId(isHeld), (held, op) => {
    if (history.name(op) === 'tryAcquire') return [{ result: held === FALSE, next: TRUE }];
    return held === actions.needs(op) ? [{ result: undefined, next: actions.leaves(op) }] : [];
  });
  return { machineFor: () => machine };
}

/** `acquire()`, `tryAcquire() → boolean` and `release()`. `init` is `'free'`, the default, or `'held'`. */
export function mutex(options: ModelOptions = {}): Model {
  requireInitOnly('mutex', options);
  const init = options.init ?? 'free';
  const isHeld = init === 'held' || init === true;
  if (!isHeld && init !== 'free' && init !== false) throw badInit('mutex', '"free" or "held"', init);
  return {
    name: 'mutex',
    arities: { acquire: 0, release: 0, tryAcquire: 0 },
    options,
    plan: (history, budget) => planMutex(history, budget, isHeld),
    reference: (history) => mutexReference(history, isHeld),
  };
}
