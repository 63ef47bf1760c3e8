import { type Events, opOf } from '../history/events.js';
import type { Keys, Plan } from '../models/model.js';
import { type Machine, READ, UPDATE } from '../search/machine.js';
import { Calls } from './calls.js';
import type { Rules } from './rules.js';
import { listStates } from './small-space.js';
import { StateSpace } from './state-space.js';

/** One key's states are dropped when the next key's turn comes, unless they take less than this. */
const BYTES_KEPT = 1 << 22;

function keysOf({ history, budget, keyOf }: Rules, calls: Calls): Keys | undefined {
  if (!keyOf) return undefined;
  const keys = budget.ints(calls.firstOps.length);
  for (const [call, op] of calls.firstOps.entries()) keys[call] = keyOf(op);
  return { of: (op) => keys[calls.of[op]], describe: (op) => history.values.get(keys[calls.of[op]]) };
}

export function planFor(rules: Rules): Plan {
  const { history, budget } = rules;
  const calls = new Calls(history, budget);
  const keys = keysOf(rules, calls);
  let space = new StateSpace(rules, calls);
  space.purity.findOuterState(space.membersOf(space.initial)[0]);
  const small = space.purity.isSlow ? undefined : listStates(rules, calls);
  const isRead = small?.isRead ?? calls.firstOps.map((op) => rules.isReadOnly?.(op) ?? false);

  const machineOn = (states: StateSpace): Machine => ({
    initial: states.initial,
    roleOf: (op) => (isRead[calls.of[op]] ? READ : UPDATE),
    step: (state, op) => states.step(state, op),
    outcomes: (state, op) => states.outcomes(state, op),
    describe: (state) => states.describe(state),
  });
  let machine = machineOn(small?.space ?? space);
  let lastPart: string | undefined;
  const machineFor = (events: Events): Machine => {
    if (events.length === 0 || small) return machine;
    const part = `${keys?.of(opOf(events[0]))} ${history.columns.object?.[opOf(events[0])]}`;
    if (part !== (lastPart ?? part) && space.bytes > BYTES_KEPT) {
      space = new StateSpace(rules, calls);
      machine = machineOn(space);
    }
    lastPart = part;
    return machine;
  };
  return { ...(keys && { keys }), machineFor };
}
