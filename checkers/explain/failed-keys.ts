import { OutOfBudget } from '../budget.js';
import { type Events, opOf } from '../history/events.js';
import type { ValueId } from '../history/values.js';
import { StepError } from '../input-error.js';
import type { Plan } from '../models/model.js';
import { Decider } from '../search/decider.js';
import { split } from '../search/split.js';
import type { Workspace } from '../search/workspace.js';
import { addWarning, type CheckResult } from '../verdict.js';

/** The verdict is certain by now, so a hard key gets a bounded turn, and all keys together only so much more. */
const [STEPS_PER_EVENT, STEPS_PER_KEY, SPARE_STEPS] = [16, 1 << 16, 1 << 21];

/** Lists each key that fails, in a history that is checked key by key. Of independent objects, those are the keys. */
export function addFailedKeys(workspace: Workspace, plan: Plan, culprit: number, result: CheckResult): void {
  const { history } = workspace;
  const { values, columns } = history;
  if (!columns.object && plan.keys?.describe(culprit) === undefined) return;
  const keyOf = (op: number): ValueId => columns.object?.[op] ?? values.intern(plan.keys?.describe(op));
  const [failed, undecided] = [new Set([keyOf(culprit)]), new Set<ValueId>()];
  const decider = new Decider(workspace);
  let lastStep = workspace.steps + SPARE_STEPS;
  const decide = (events: Events, key: ValueId): void => {
    const share = STEPS_PER_EVENT * events.length;
    lastStep = Math.max(lastStep, workspace.steps) + share;
    const finding = decider.decide(plan, events, Math.min(lastStep, workspace.steps + STEPS_PER_KEY + share));
    if ((finding?.culprit ?? decider.suspect) !== undefined) failed.add(key);
    else if (!finding) undecided.add(key);
  };
  let isWhole = true;
  try {
    const parts = split(workspace, plan.keys);
    for (let part = 0; part < parts.count; part++) {
      const events = parts.eventsOf(part);
      const key = keyOf(opOf(events[0]));
      if (!failed.has(key)) decide(events, key);
    }
  } catch (error) {
    if (!(error instanceof OutOfBudget || error instanceof StepError)) throw error;
    isWhole = false;
  }
  result.failedKeys = [...failed].sort((a, b) => values.compare(a, b)).map((key) => values.get(key));
  if (!isWhole || [...undecided].some((key) => !failed.has(key)))
    addWarning(result, 'Some other keys were not decided, so more may fail than are listed.');
}
