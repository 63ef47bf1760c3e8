import { OutOfBudget } from './budget.js';
import type { Events } from './history/events.js';
import { jsonText } from './history/json-text.js';
import type { Model, Plan } from './models/model.js';
import { Decider } from './search/decider.js';
import { ILLEGAL, type State } from './search/machine.js';
import { orderBefore } from './search/merged-order.js';
import type { RoundRobin, Violation } from './search/round-robin.js';
import { Search } from './search/search.js';
import type { Workspace } from './search/workspace.js';
import type { UserPlan } from './user-models/plan.js';
import { faultInOrder } from './verify.js';

/** Where no timeout bounds it, a confirmation may take this many steps, and so many for each of the first search's. */
const [STEPS_TO_CONFIRM, TIMES_FIRST_SEARCH] = [1 << 16, 16];

/** Each step back costs a real instance all the calls before it. */
const [MOST_REAL_STEPS, MOST_REAL_CALLS] = [1 << 10, 1 << 20];

export interface Certain {
  plan: Plan;
  found: Violation;
  /** Of all that returned before the culprit, if it has been verified already. */
  order?: Int32Array;
}

/** The budget ran out between finding a violation that rests on a guess, and confirming it. */
export class Unconfirmed extends OutOfBudget {
  constructor(
    cause: OutOfBudget,
    readonly culprit: number,
  ) {
    super(cause.reason);
  }
}

/**
 * Whether a short search on real instances, which merges no states, finds an order. An explanation rests on every
 * result, so if one is wanted, it also counts if copies give another anywhere on the way.
 */
function areCopiesFalse(workspace: Workspace, plan: UserPlan, events: Events, explains: boolean): boolean {
  const steps = Math.min(MOST_REAL_STEPS, MOST_REAL_CALLS / events.length);
  if (!plan.real || steps < events.length / 2) return false;
  const [real, copied] = [plan.real().machineFor(events), plan.machineFor(events)];
  const copyOf = new Map([[real.initial, copied.initial]]);
  let differs = false;
  const step = (state: State, op: number): State => {
    const [actual] = real.outcomes(state, op);
    const [onCopy] = copied.outcomes(copyOf.get(state) as State, op);
    differs ||= jsonText(actual.result) !== jsonText(onCopy.result);
    const next = differs ? ILLEGAL : real.step(state, op);
    if (next !== ILLEGAL) copyOf.set(next, onCopy.next);
    return next;
  };
  const status = new Search(workspace).begin(explains ? { ...real, step } : real, events).run(workspace.steps + steps);
  return differs || status === 'found';
}

/**
 * Makes sure of the violation that `parts` has found with a plan that may be wrong, and gives it with an exact plan.
 * Gives `undefined` if the plan was wrong.
 */
export function confirm(
  model: Model,
  first: UserPlan,
  workspace: Workspace,
  parts: RoundRobin,
  explains: boolean,
): Certain | undefined {
  const { history, budget } = workspace;
  const suspected = parts.violation as Violation;
  const { culprit, events } = suspected;
  const horizon = history.return[culprit];
  try {
    const order = parts.isComplete ? orderBefore(history, parts.order(), horizon) : undefined;
    if (order && faultInOrder(model, history, order, budget, horizon)) return undefined;
    if (order && first.real && !faultInOrder(model, history, Int32Array.from([...order, culprit]), budget, horizon + 1))
      return undefined;
    const plan = first.exact?.() ?? first;
    // A set that keeps the order of its keys can have more states than memory would ever hold.
    const lastStep = budget.deadline < Infinity ? Infinity : STEPS_TO_CONFIRM + TIMES_FIRST_SEARCH * workspace.steps;
    const finding =
      plan.machineFor === first.machineFor ? suspected : new Decider(workspace).decide(plan, events, lastStep);
    if (!finding) throw new OutOfBudget('timeout');
    if (finding.culprit !== culprit || areCopiesFalse(workspace, plan, events, explains)) return undefined;
    return { plan, found: { ...finding, culprit, events }, order };
  } catch (error) {
    throw error instanceof OutOfBudget ? new Unconfirmed(error, culprit) : error;
  }
}
