import type { Budget } from '../budget.js';
import { type Events, isReturn, opOf } from '../history/events.js';
import type { History } from '../history/history.js';
import { booleanId, FALSE, isList, NULL, TRUE, type ValueId } from '../history/values.js';
import type { State } from '../search/machine.js';
import { CellActions, CellMachine } from './cell-machine.js';
import type { Narrowed, Plan } from './model.js';
import { ADD, CONTAINS, isAboutOneKey, KEYS, RANGE, REMOVE } from './set-operations.js';
import type { WholeSet } from './whole-set.js';

/** One key of a set is a cell that holds whether it is there. */
class MembershipMachine extends CellMachine {
  constructor(history: History, codes: Uint8Array, actions: CellActions, isInAtFirst: boolean) {
    super(history, actions, booleanId(isInAtFirst), (isIn, op) => {
      if (codes[op] === CONTAINS) return [{ result: isIn === TRUE, next: isIn }];
      const next = booleanId(codes[op] !== REMOVE);
      return [{ result: codes[op] === ADD ? undefined : isIn !== next, next }];
    });
  }

  override describe(isIn: ValueId): string {
    return isIn === TRUE ? 'present' : 'absent';
  }
}

/** Operations that are about no one key do nothing. */
function membershipActions(history: History, codes: Uint8Array, budget: Budget): CellActions {
  const actions = new CellActions(history, budget);
  for (let op = 0; op < history.length; op++, budget.tick()) {
    if (!isAboutOneKey(codes[op])) continue;
    const result = history.columns.result[op];
    const after = booleanId(codes[op] !== REMOVE);
    if (codes[op] === CONTAINS) actions.read(op);
    else if (codes[op] === ADD || !history.hasOutcome(op)) actions.write(op, after);
    else if (result === TRUE) actions.swap(op, booleanId(after !== TRUE), after);
    else if (result === FALSE) actions.expect(op, after);
    else actions.refuse(op);
  }
  return actions;
}

export function planByKey(history: History, codes: Uint8Array, init: ValueId[], budget: Budget): Plan {
  const actions = membershipActions(history, codes, budget);
  const [absent, present] = [false, true].map((isIn) => new MembershipMachine(history, codes, actions, isIn));
  const firstKeys = new Set(init);
  const keyOf = (op: number): ValueId => (isAboutOneKey(codes[op]) ? history.arg(op, 0) : NULL);
  return {
    keys: { of: keyOf, describe: (op) => history.values.get(keyOf(op)) },
    machineFor: (events) => (firstKeys.has(keyOf(opOf(events[0]))) ? present : absent),
  };
}

const isListing = (code: number): boolean => code === KEYS || code === RANGE;

/** Of the keys that a list has wrong after `order`, one that no open update could put right, if there is one. */
function keyAtFault(
  whole: WholeSet,
  events: Events,
  listing: number,
  order: Int32Array,
  set: State,
): number | undefined {
  const placed = new Set(order);
  const mendable = new Set<number>();
  for (const event of events) {
    const op = opOf(event);
    if (!isReturn(event) && isAboutOneKey(whole.codes[op]) && !placed.has(op)) mendable.add(whole.start[op]);
  }
  const wrong = [...whole.disagreements(set, listing)];
  return wrong.find((key) => !mendable.has(key)) ?? wrong[0];
}

/** The operations on one key, with each list of keys taken as a lookup of it. `set` is the state after `order`. */
export function narrowToKey(
  whole: WholeSet,
  events: Events,
  op: number,
  order: Int32Array,
  set: () => State,
  budget: Budget,
): Narrowed | undefined {
  const { history, codes, sets, start, end } = whole;
  const key = isListing(codes[op]) ? keyAtFault(whole, events, op, order, set()) : start[op];
  if (key === undefined || !(isAboutOneKey(codes[op]) || isListing(codes[op]))) return undefined;

  const listsKey = (other: number): boolean =>
    isListing(codes[op]) &&
    isListing(codes[other]) &&
    history.hasOutcome(other) &&
    start[other] <= key &&
    key < end[other];
  const kept = events.filter((event) => {
    budget.tick();
    return isAboutOneKey(codes[opOf(event)]) ? start[opOf(event)] === key : listsKey(opOf(event));
  });
  const actions = membershipActions(history, codes, budget);
  for (const other of kept.map(opOf)) {
    if (!listsKey(other)) continue;
    const list = history.columns.result[other];
    actions.expect(other, booleanId(isList(list) && history.values.items(list).includes(sets.keyAt(key))));
    budget.tick(64);
  }
  const machine = new MembershipMachine(history, codes, actions, sets.has(whole.initial, key));
  const keys = { of: () => key, describe: () => history.values.get(sets.keyAt(key)) };
  return { plan: { keys, machineFor: () => machine }, events: kept, seesWholeResult: isAboutOneKey(codes[op]) };
}
