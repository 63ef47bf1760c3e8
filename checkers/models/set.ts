import type { Budget } from '../budget.js';
import { opOf } from '../history/events.js';
import type { History } from '../history/history.js';
import { booleanId, FALSE, NULL, TRUE, type ValueId } from '../history/values.js';
import { setReferee } from '../referees/set.js';
import { CellActions, CellMachine, type CellOutcomes } from './cell-machine.js';
import type { Model, ModelOptions, Plan } from './model.js';
import { SetMachine } from './set-machine.js';
import { ADD, CONTAINS, isAboutOneKey, REMOVE, readsManyKeys, SET_ARITIES, setCodes } from './set-operations.js';
import { SetVersions } from './set-versions.js';
import { initList, refuseCapacity } from './validate.js';
import { WholeSet } from './whole-set.js';

/** Each key is a cell that holds whether it is in the set. Operations about no one key do nothing. */
function planByKey(history: History, codes: Uint8Array, init: ValueId[], budget: Budget): Plan {
  const actions = new CellActions(history, budget);
  for (let op = 0; op < history.length; op++, budget.tick()) {
    if (!isAboutOneKey(codes[op])) continue;
    const result = history.columns.result[op];
    const [before, after] = codes[op] === REMOVE ? [TRUE, FALSE] : [FALSE, TRUE];
    if (codes[op] === CONTAINS) actions.read(op);
    else if (codes[op] === ADD || !history.hasOutcome(op)) actions.write(op, after);
    else if (result === TRUE) actions.swap(op, before, after);
    else if (result === FALSE) actions.expect(op, after);
    else actions.refuse(op);
  }
  const outcomes: CellOutcomes = (isIn, op) => {
    if (codes[op] === CONTAINS) return [{ result: isIn === TRUE, next: isIn }];
    const next = booleanId(codes[op] !== REMOVE);
    return [{ result: codes[op] === ADD ? undefined : isIn !== next, next }];
  };
  const [absent, present] = [FALSE, TRUE].map((first) => new MembershipMachine(history, actions, first, outcomes));
  const firstKeys = new Set(init);
  const keyOf = (op: number): ValueId => (isAboutOneKey(codes[op]) ? history.arg(op, 0) : NULL);
  return {
    keys: { of: keyOf, describe: (op) => history.values.get(keyOf(op)) },
    machineFor: (events) => (firstKeys.has(keyOf(opOf(events[0]))) ? present : absent),
  };
}

class MembershipMachine extends CellMachine {
  override describe(isIn: ValueId): string {
    return isIn === TRUE ? 'present' : 'absent';
  }
}

function planSet(history: History, init: ValueId[], budget: Budget): Plan {
  const codes = setCodes(history, budget);
  const versions = new SetVersions(history, codes, budget);
  if (!codes.some((code, op) => readsManyKeys(code) && history.hasOutcome(op))) {
    return planByKey(history, codes, init, budget);
  }
  const whole = new WholeSet(history, codes, versions, init, budget);
  let byKey: Plan | undefined;
  return {
    machineFor: (events) => new SetMachine(whole, events),
    narrow(events, op) {
      if (!isAboutOneKey(codes[op])) return undefined;
      byKey ??= planByKey(history, codes, init, budget);
      budget.tick(events.length);
      const isSameKey = (other: number): boolean =>
        isAboutOneKey(codes[other]) && whole.start[other] === whole.start[op];
      return { plan: byKey, events: events.filter((event) => isSameKey(opOf(event))) };
    },
  };
}

/**
 * `insert(k)`, `remove(k)`, `contains(k)`, each `→ boolean`; `add(k)`; `size() → n`; `keys()` and inclusive
 * `range(low, high)`, each `→` sorted keys. Old versions: `snapshot(name)`, `containsAt(name, k) → boolean`,
 * `keysAt(name) →` sorted keys, `release(name)`. `init` lists the first keys.
 */
export function set(options: ModelOptions = {}): Model {
  refuseCapacity('set', options);
  const init = initList('set', options);
  return {
    name: 'set',
    arities: SET_ARITIES,
    options,
    plan(history, budget) {
      const keys = init.map((key) => history.values.intern(key));
      return planSet(history, keys, budget);
    },
    referee: (history, budget) => setReferee(history, init, budget),
  };
}
