import { opOf } from '../history/events.js';
import type { Plan } from '../models/model.js';
import type { Violation } from '../search/decide-parts.js';
import type { Workspace } from '../search/workspace.js';
import type { CheckResult } from '../verdict.js';
import { AlternativesFinder } from './alternatives.js';
import { type Counterexample, CounterexampleFinder } from './counterexample.js';
import { type Fold, opsOf } from './fold.js';

/** A counterexample longer than this helps nobody, and would swamp the output. */
const MOST_OPERATIONS = 10_000;
const MOST_STARTS = 100;

interface Evidence extends Violation {
  plan: Plan;
  counterexample: Counterexample;
  fold?: Fold;
}

function findEvidence(workspace: Workspace, plan: Plan, violation: Violation): Evidence {
  const { events, culprit } = violation;
  const ops = plan.monitor?.counterexample(events, culprit);
  if (ops) return { ...violation, plan, counterexample: { ops } };

  const narrow = plan.narrow?.(events, culprit);
  const onOneKey = narrow && new CounterexampleFinder(workspace, narrow.plan, narrow.events).find();
  if (narrow && onOneKey) {
    const kept = new Set(narrow.events.map(opOf));
    return { ...narrow, culprit, order: violation.order?.filter((op) => kept.has(op)), counterexample: onOneKey };
  }

  const finder = new CounterexampleFinder(workspace, plan, events);
  return { ...violation, plan, counterexample: finder.find() ?? { ops: opsOf(events) }, fold: finder.firstFold };
}

/** Fills in the evidence for a violation piece by piece, so that what is found stays if the budget runs out. */
export function explain(workspace: Workspace, wholePlan: Plan, violation: Violation, result: CheckResult): void {
  const { history } = workspace;
  const { plan, events, culprit, order, counterexample, fold } = findEvidence(workspace, wholePlan, violation);
  const key = plan.keys?.describe(culprit);
  if (key !== undefined) result.key = key;

  const { starts } = counterexample;
  const ops = counterexample.ops.toSorted((a, b) => history.call[a] - history.call[b]);
  const warn = (warning: string): void => {
    result.warnings = [...(result.warnings ?? []), warning];
  };
  if (ops.length > MOST_OPERATIONS) {
    warn(`No counterexample of fewer than ${ops.length} operations was found, so none is listed.`);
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
        warn(`The counterexample fails from ${starts.length} starts; ${MOST_STARTS} are listed.`);
    }
  }
  if (order) result.alternatives = new AlternativesFinder(workspace, plan, events).find(order, fold);
}
