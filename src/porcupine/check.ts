import { type Budget, OutOfBudget } from '../../checkers/budget.js';
import { InputError } from '../../checkers/input-error.js';
import { checkWithin } from '../host/check.js';
import { budgetFor } from '../host/limits.js';
import { describersOf } from './describers.js';
import { LinearizationInfo } from './info.js';
import { stepsOf } from './nondeterministic.js';
import { findPartials } from './partial-linearizations.js';
import { partitionsOfEvents, partitionsOfOperations } from './partitions.js';
import { requireFunctions } from './steps.js';
import { translate } from './translation.js';
import { type CheckResult, type Event, Illegal, type Model, Ok, type Operation, Unknown } from './types.js';

const RESULTS = { linearizable: Ok, violation: Illegal, unknown: Unknown } as const;

function startClock(timeout: number): Budget {
  if (typeof timeout !== 'number' || Number.isNaN(timeout))
    throw new InputError('a timeout is a number of milliseconds');
  return budgetFor(timeout > 0 ? { timeout } : {});
}

function check<Entry>(
  partition: (model: Model, history: readonly Entry[]) => Operation[][],
  model: Model,
  history: readonly Entry[],
  timeout: number,
  isVerbose: boolean,
): [CheckResult, LinearizationInfo] {
  const budget = startClock(timeout);
  if (Object(model) === model && 'toModel' in model)
    throw new InputError('call toModel() on a NondeterministicModel first');
  requireFunctions(model);
  const steps = stepsOf(model);
  const partitions = partition(model, history);
  const none = partitions.map(() => []);
  try {
    const translation = translate(steps, partitions, budget);
    const result = checkWithin(translation.model, translation.history, budget, { explain: isVerbose });
    const evidence = { ...translation, ...describersOf(model), result };
    const partials = isVerbose ? findPartials(steps, partitions, evidence, budget) : none;
    return [RESULTS[result.verdict], new LinearizationInfo(partitions, partials, evidence)];
  } catch (error) {
    if (error instanceof OutOfBudget) return [Unknown, new LinearizationInfo(partitions, none)];
    throw error;
  }
}

/** Neither `true` nor `false` would be honest for an undecided history. */
function isOk(result: CheckResult): boolean {
  if (result === Unknown) {
    const advice = 'If the order of the keys in a state means nothing to the model, give it an "equal" and a "hash"';
    throw new Error(`the check ran out of memory, or met too many states, before it could decide. ${advice}`);
  }
  return result === Ok;
}

/** Whether a history of operations is linearizable. Throws if memory runs out first. */
export function checkOperations(model: Model, history: readonly Operation[]): boolean {
  return isOk(checkOperationsTimeout(model, history, 0));
}

/** As `checkOperations`, within `timeout` milliseconds. 0 means no limit. */
export function checkOperationsTimeout(model: Model, history: readonly Operation[], timeout: number): CheckResult {
  return check(partitionsOfOperations, model, history, timeout, false)[0];
}

/** As `checkOperationsTimeout`, and also gives the orders that were found. */
export function checkOperationsVerbose(
  model: Model,
  history: readonly Operation[],
  timeout = 0,
): [CheckResult, LinearizationInfo] {
  return check(partitionsOfOperations, model, history, timeout, true);
}

/** Whether a history of events is linearizable. Throws if memory runs out first. */
export function checkEvents(model: Model, history: readonly Event[]): boolean {
  return isOk(checkEventsTimeout(model, history, 0));
}

/** As `checkEvents`, within `timeout` milliseconds. 0 means no limit. */
export function checkEventsTimeout(model: Model, history: readonly Event[], timeout: number): CheckResult {
  return check(partitionsOfEvents, model, history, timeout, false)[0];
}

/** As `checkEventsTimeout`, and also gives the orders that were found. */
export function checkEventsVerbose(
  model: Model,
  history: readonly Event[],
  timeout = 0,
): [CheckResult, LinearizationInfo] {
  return check(partitionsOfEvents, model, history, timeout, true);
}
