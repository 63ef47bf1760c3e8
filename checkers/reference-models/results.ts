import type { History } from '../history/history.js';
import type { ValueId } from '../history/values.js';

/** Whether `op` returned `result`, or might have. */
export function gave(history: History, op: number, result: ValueId): boolean {
  return !history.hasOutcome(op) || history.columns.result[op] === result;
}
