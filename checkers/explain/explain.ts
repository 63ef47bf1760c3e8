import { type Events, opOf } from '../history/events.js';
import type { Plan } from '../models/model.js';
import type { Violation } from '../search/round-robin.js';
import type { Workspace } from '../search/workspace.js';
import { addWarning, type CheckResult } from '../verdict.js';
import { AlternativesFinder } from './alternatives.js';
import { type Counterexample, CounterexampleFinder } from './counterexample.js';
import { type Fold, opsOf } from './fold.js';

/** A counterexample longer than this helps nobody, and would swamp the output. */
const MOST_OPERATIONS = 10_000;
const MOST_STARTS = 100;

interface Evidence {
  plan: Plan;
  events: Events;
  counterexample: Counterexample;
  /** Where to look for what would have been legal. */
  alternatives: { plan: Plan; events: Events; order?: Int32Array; fold?: Fold };
}

function findEvidence(workspace: Workspace, plan: Plan, { events, culprit, order }: Violation): Evidence {
  const whole = { plan, events, order };
  const ops = plan.monitor?.counterexample(events, culprit);
  if (ops) return { plan, events, counterexample: { ops }, alternatives: whole };

  const narrow = order && plan.narrow?.(events, culprit, order);
  const onOneKey = narrow && new CounterexampleFinder(workspace, narrow.plan, narrow.events).find();
  if (narrow && onOneKey) {
    const kept = new Set(narrow.events.map(opOf));
    const alternatives = narrow.seesWholeResult ? { ...narrow, order: order.filter((op) => kept.has(op)) } : whole;
    return { ...narrow, counterexample: onOneKey, alternatives };
  }

  const finder = new CounterexampleFinder(workspace, plan, events);
  const counterexample = finder.find() ?? { ops: opsOf(events) };
  return { plan, events, counterexample, alternatives: { ...whole, fold: finder.firstFold } };
}

/** Fills in the evidence for a violation piece by piece, so that what is found stays if the budget runs out. */
export function explain(workspace: Workspace, wholePlan: Plan, violation: Violation, result: CheckResult): void {
  const { history } = workspace;
  const { plan, events, counterexample, alternatives } = findEvidence(workspace, wholePlan, violation);
  const key = plan.keys?.describe(violation.culprit);
  if (key !== undefined) result.key = key;

  const { starts } = counterexample;
  const ops = counterexample.ops.toSorted((a, b) => history.call[a] - history.call[b]);
  if (ops.length > MOST_OPERATIONS) {
    addWarning(result, `No counterexample of fewer than ${ops.length} operations was found, so none is listed.`);
  } else {
    result.counterexample = ops.map((op) => history.operation(op));
    if (starts === 'any') result.starts = starts;
    else if (starts) {
      const machine = plan.machineFor(events);
      result.starts = starts.slice(0, MOST_STARTS).map(({ state, applied }) => ({
        state: machine.describe(state),
        applied: ops.flatMap((op, index) => (applied.includes(op) ? [index] : [])),
      }));
      if (starts.length > MOST_STARTS)
        addWarning(result, `The counterexample fails from ${starts.length} starts; ${MOST_STARTS} are listed.`);
    }
  }
  if (!alternatives.order) return;
  result.alternatives =
    plan.monitor?.alternatives(events, violation.culprit, alternatives.order) ??
    new AlternativesFinder(workspace, alternatives.plan, alternatives.events).find(
      alternatives.order,
      alternatives.fold,
    );
}
