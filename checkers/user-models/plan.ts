import { type Events, opOf } from '../history/events.js';
import type { Keys, Plan } from '../models/model.js';
import { type Machine, READ, UPDATE } from '../search/machine.js';
import { Calls } from './calls.js';
import type { Rules } from './rules.js';
import { listStates } from './small-space.js';
import { StateSpace } from './state-space.js';

/** One key's states are dropped when the next key's turn comes, unless they take less than this. */
const BYTES_KEPT = 1 << 22;

export interface UserPlan extends Plan {
  exact?(): UserPlan;
  /** Present if this plan runs on copies. The same on real instances, which is too slow for all but short histories. */
  real?(): UserPlan;
}

function keysOf({ history, budget, keyOf }: Rules, calls: Calls): Keys | undefined {
  if (!keyOf) return undefined;
  const keys = budget.ints(calls.firstOps.length);
  for (const [call, op] of calls.firstOps.entries()) keys[call] = keyOf(op);
  return { of: (op) => keys[calls.of[op]], describe: (op) => history.values.get(keys[calls.of[op]]) };
}

/** Unless the model says otherwise, the first plan takes states for one whatever the order of their keys. */
export function planFor(rules: Rules, keepsOrder = rules.ordered === true): UserPlan {
  const calls = new Calls(rules.history, rules.budget);
  const keys = keysOf(rules, calls);
  const order = { isKept: keepsOrder, wasLost: false };
  let space = new StateSpace(rules, calls, order);
  const small = listStates(rules, calls, space);
  const isRead = small?.isRead ?? calls.firstOps.map((op) => rules.isReadOnly?.(op) ?? false);

  const machineOn = (states: StateSpace): Machine => ({
    initial: states.initial,
    roleOf: (op) => (isRead[calls.of[op]] ? READ : UPDATE),
    step: (state, op) => states.step(state, op),
    outcomes: (state, op) => states.outcomes(state, op),
    describe: (state) => states.describe(state),
    membersOf: (state) => states.membersOf(state).map((id) => id << 1),
  });
  let machine = machineOn(small?.space ?? space);
  let lastPart: string | undefined;
  const machineFor = (events: Events): Machine => {
    if (events.length === 0 || small) return machine;
    const part = `${keys?.of(opOf(events[0]))} ${rules.history.columns.object?.[opOf(events[0])]}`;
    if (part !== (lastPart ?? part) && space.bytes > BYTES_KEPT) {
      space = new StateSpace(rules, calls, order);
      machine = machineOn(space);
    }
    lastPart = part;
    return machine;
  };
  const without = rules.copies?.without;
  const plan = { ...(keys && { keys }), machineFor, ...(without && { real: () => planFor(without(), true) }) };
  if (keepsOrder && rules.ordered === undefined) return plan;
  let exactPlan: UserPlan | undefined;
  const exact = (): UserPlan => {
    space.guard.findOuterState(space.membersOf(space.initial)[0]);
    if (rules.ordered === false) return plan;
    order.isKept = true;
    return order.wasLost ? planFor(rules, true) : plan;
  };
  return { ...plan, exact: () => (exactPlan ??= exact()) };
}
