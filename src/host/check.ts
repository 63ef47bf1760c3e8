import { createContext, Script } from 'node:vm';
import { Budget } from '../../checkers/budget.js';
import { type CheckSettings, checkHistory } from '../../checkers/check.js';
import type { History } from '../../checkers/history/history.js';
import type { Model } from '../../checkers/models/model.js';
import type { CheckResult } from '../../checkers/verdict.js';
import { budgetFor, type CheckLimits } from './limits.js';

/** Time for the checker to notice its deadline by itself, and say how far it got. */
const GRACE_MILLISECONDS = 150;
const LONGEST_VM_TIMEOUT = 2 ** 32 - 1;
const CUT_OFF = 'The check was cut off inside a call to the model, which is slow or never returns.';

let interruptible: { script: Script; context: { work?: () => CheckResult } } | undefined;

/** Only a script's timeout can stop a user's function that does not return. */
function withHardDeadline(work: () => CheckResult, milliseconds: number): CheckResult | undefined {
  interruptible ??= { script: new Script('work()'), context: createContext({}) };
  const { script, context } = interruptible;
  context.work = work;
  try {
    return script.runInContext(context, { timeout: Math.ceil(milliseconds), displayErrors: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  } finally {
    context.work = undefined;
  }
}

/** Checks within limits, or within a budget that is already running. */
export function checkWithin(
  model: Model,
  history: History,
  limits: CheckLimits | Budget = {},
  settings: Pick<CheckSettings, 'explain'> = {},
): CheckResult {
  const budget = limits instanceof Budget ? limits : budgetFor(limits);
  let soFar: CheckResult = { verdict: 'unknown', reason: 'timeout', operations: history.length };
  const onAnswer = (answer: CheckResult): void => {
    soFar = answer;
  };
  const work = (): CheckResult => checkHistory(model, history, budget, { ...settings, onAnswer });
  const timeLeft = Math.max(0, budget.deadline - performance.now()) + GRACE_MILLISECONDS;
  const isBuiltIn = model.options !== undefined;
  const finished = isBuiltIn || timeLeft > LONGEST_VM_TIMEOUT ? work() : withHardDeadline(work, timeLeft);
  const result = finished ?? soFar;
  const warnings = [...history.warnings, ...(result.warnings ?? []), ...(finished ? [] : [CUT_OFF])];
  return warnings.length === 0 ? result : { ...result, warnings };
}
