import { type Budget, OutOfBudget, type Shortage } from './budget.js';
import { checkHistory } from './check.js';
import { callOf, type Events, opOf, returnOf } from './history/events.js';
import { History } from './history/history.js';
import type { Model, Plan } from './models/model.js';
import { ILLEGAL, type Machine, READ, type State, UPDATE } from './search/machine.js';
import { Search } from './search/search.js';
import { split } from './search/split.js';
import { Workspace } from './search/workspace.js';

/** A waiting operation that the model would let go on. */
export interface CouldGoOn {
  verdict: 'stuck';
  op: number;
  /** The operations that lead to `state`, in a legal order. */
  order: Int32Array;
  /** In which it could go on. Where the history is split, this is the state of `key`. */
  state: unknown;
  key?: unknown;
  /** What it could have given there. Empty where the model ignores the result. */
  results: unknown[];
  /** Whether what returned is legal only if it has gone on already, as a put that has handed over its item. */
  tookEffect: boolean;
}

export type WaitingResult =
  /** `order` explains the operations that returned. */
  | { verdict: 'may-wait'; order: Int32Array }
  | CouldGoOn
  /** Even if some of the waiting operations took effect. */
  | { verdict: 'not-linearizable' }
  | { verdict: 'unknown'; reason: Shortage };

export interface WaitingSettings {
  /** Operations without a return that are not waiting. Each may have taken effect, or not. */
  unknown?: Iterable<number>;
}

/**
 * Whether the operations without a return may wait for ever: whether the others have a legal order that ends in a state
 * in which the model lets none of them go on. One that waits has had no effect. If it were allowed one, a lost wakeup
 * would pass, as an `acquire` that took the permit and then found none.
 */
export function judgeWaiting(
  model: Model,
  history: History,
  budget: Budget,
  { unknown = [] }: WaitingSettings = {},
): WaitingResult {
  const notWaiting = new Set(unknown);
  const waiting: number[] = [];
  for (let op = 0; op < history.length; op++) if (!history.hasOutcome(op) && !notWaiting.has(op)) waiting.push(op);
  try {
    const judge = new WaitingJudge(model, model.user ? history.asWritten() : history, waiting, budget);
    const order = judge.orderWithout(waiting);
    if (!order) return judge.findOneThatTookEffect() ?? { verdict: 'not-linearizable' };
    return judge.findOneThatCanGoOn(order, notWaiting.size > 0) ?? { verdict: 'may-wait', order };
  } catch (error) {
    if (error instanceof OutOfBudget) return { verdict: 'unknown', reason: error.reason };
    throw error;
  }
}

/** One key that has waiting operations. */
interface Part {
  plan: Plan;
  machine: Machine;
  /** Of its other operations. */
  events: Events;
  waiting: number[];
  workspace: Workspace;
}

class WaitingJudge {
  constructor(
    private readonly model: Model,
    private readonly history: History,
    private readonly waiting: number[],
    private readonly budget: Budget,
  ) {}

  /** An order in which `ops` take no effect. Called after every return, they can explain none. */
  orderWithout(ops: number[]): Int32Array | undefined {
    const late = this.endingWith(ops, ops.map(callOf));
    const { verdict, reason, order } = checkHistory(this.model, late, this.budget, { explain: false });
    if (verdict === 'unknown') throw new OutOfBudget(reason as Shortage);
    return verdict === 'linearizable' ? upToFirstOf(ops, order as Int32Array) : undefined;
  }

  /** Leaves out the waiting operations one by one, so that each that is left is needed. */
  findOneThatTookEffect(): CouldGoOn | undefined {
    let order = this.waiting.length > 0 ? this.orderWithout([]) : undefined;
    if (!order) return undefined;
    const needless: number[] = [];
    for (const op of this.waiting) {
      const without: Int32Array | undefined = order.includes(op) ? this.orderWithout([...needless, op]) : order;
      if (without) needless.push(op);
      order = without ?? order;
    }
    const before = upToFirstOf(this.waiting, order);
    const op = order[before.length];
    for (const part of this.parts()) {
      if (part.waiting.includes(op)) return this.stuck(part, op, before, this.stateAfter(part, before), true);
    }
    return undefined;
  }

  findOneThatCanGoOn(order: Int32Array, hasUnknownOutcomes: boolean): CouldGoOn | undefined {
    for (const part of this.parts()) {
      const state = this.stateAfter(part, order);
      if (holdsAllBack(part, state)) continue;
      // In a built-in model, what must wait follows from how many operations of each kind have taken effect.
      const mayEndOtherwise = hasUnknownOutcomes || part.plan.waitsByOrder || !this.model.options;
      if (mayEndOtherwise && someOrderHoldsAllBack(part)) continue;
      const member = part.machine.membersOf?.(state)[0] ?? state;
      const op = part.waiting.find((other) => part.machine.outcomes(member, other).length > 0) as number;
      return this.stuck(part, op, order, member, false);
    }
    return undefined;
  }

  private stuck({ plan, machine }: Part, op: number, order: Int32Array, state: State, tookEffect: boolean): CouldGoOn {
    const key = plan.keys?.describe(op);
    // What a read of an old version gives does not follow from the last state.
    const outcomes = (machine.anchorOf?.(op) ?? op) === op ? machine.outcomes(state, op) : [];
    const results = outcomes.map(({ result }) => result).filter((result) => result !== undefined);
    const described = machine.describe(state);
    return { verdict: 'stuck', op, order, state: described, ...(key !== undefined && { key }), results, tookEffect };
  }

  /** The waiting operations are given returns here, since a plan may pass over a read that has none. */
  private *parts(): Generator<Part> {
    const { waiting, budget } = this;
    if (waiting.length === 0) return;
    const closed = this.endingWith(waiting, [...waiting.map(callOf), ...waiting.map(returnOf)]);
    const merging = this.model.plan(closed, budget);
    const plan = merging.exact?.() ?? merging.literal ?? merging;
    const workspace = new Workspace(closed, budget);
    const parts = split(workspace, plan.keys);
    for (let part = 0; part < parts.count; part++) {
      const all = parts.eventsOf(part);
      const events = closed.prefix(all, closed.call[waiting[0]] - 1);
      if (events.length === all.length) continue;
      const own = Array.from(all.subarray((events.length + all.length) / 2), opOf);
      // A machine finds its key by the first event, so it gets the waiting operations' calls too.
      const machine = plan.machineFor(all.subarray(0, -own.length));
      yield { plan, machine, events, waiting: own, workspace };
    }
  }

  private stateAfter({ machine, events }: Part, order: Int32Array): State {
    const isInPart = new Uint8Array(this.history.length);
    for (let at = 0; at < events.length; at++) isInPart[opOf(events[at])] = 1;
    const own = order.filter((op) => isInPart[op]);
    this.budget.tick(events.length + order.length);
    return machine.stateAfter?.(own) ?? own.reduce((state, op) => machine.step(state, op), machine.initial);
  }

  /** The history with the calls of `ops`, which have no returns, taken out, and `last` added at the end. */
  private endingWith(ops: number[], last: number[]): History {
    const { history, budget } = this;
    if (ops.length === 0) return history;
    const events = budget.ints(history.events.length - ops.length + last.length);
    let [from, length] = [0, 0];
    for (const rank of [...ops.map((op) => history.call[op]).sort((a, b) => a - b), history.events.length]) {
      events.set(history.events.subarray(from, rank), length);
      length += rank - from;
      from = rank + 1;
    }
    events.set(last, length);
    return new History(history.header, history.values, history.columns, events);
  }
}

function upToFirstOf(ops: number[], order: Int32Array): Int32Array {
  const wanted = new Set(ops);
  const end = order.findIndex((op) => wanted.has(op));
  return end < 0 ? order : order.subarray(0, end);
}

function holdsAllBack({ machine, waiting }: Part, state: State): boolean {
  const members = machine.membersOf?.(state) ?? [state];
  return members.some((member) => waiting.every((op) => machine.outcomes(member, op).length === 0));
}

/** Searches the events with one more read after them all, which is legal where every waiting operation is not. */
function someOrderHoldsAllBack(part: Part): boolean {
  const { machine, events, waiting, workspace } = part;
  const [last] = waiting;
  const ending: Machine = {
    initial: machine.initial,
    roleOf: (op) => (op === last || machine.roleOf(op) === READ ? READ : UPDATE),
    step: (state, op) => (op !== last ? machine.step(state, op) : holdsAllBack(part, state) ? state : ILLEGAL),
    outcomes: () => [],
    describe: () => undefined,
  };
  const all = workspace.budget.ints(events.length + 2);
  all.set(events);
  all.set([callOf(last), returnOf(last)], events.length);
  return new Search(workspace).begin(ending, all).run(Infinity) === 'found';
}
