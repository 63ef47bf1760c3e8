import type { Budget } from './budget.js';
import { NEVER } from './history/events.js';
import type { History } from './history/history.js';
import type { Model, ReferenceModel } from './models/model.js';

/** A reference model for each of a history's independent objects, made when it is first asked for. */
export function referencesFor(model: Model, history: History, budget: Budget): (op: number) => ReferenceModel {
  const objects = history.columns.object;
  if (!objects) {
    const only = model.reference(history, budget);
    return () => only;
  }
  const references = new Map<number, ReferenceModel>();
  return (op) => {
    const reference = references.get(objects[op]) ?? model.reference(history, budget);
    references.set(objects[op], reference);
    return reference;
  };
}

/**
 * Checks an order against the definition of linearizability, for the events before the rank `horizon`, and says what is
 * wrong with it. It trusts nothing that the search, the monitors or the split by key have done.
 */
export function faultInOrder(
  model: Model,
  history: History,
  order: Int32Array,
  budget: Budget,
  horizon: number = NEVER,
): string | undefined {
  const referenceOf = referencesFor(model, history, budget);
  budget.reserve(history.length);
  const placed = new Uint8Array(history.length);
  for (let index = 0, latestCall = -1; index < order.length; index++) {
    const op = order[index];
    if (placed[op] !== 0 || history.call[op] >= horizon) return `operation ${op} takes effect once too often`;
    if (history.return[op] < latestCall) return `operation ${op} comes after one that was called after its return`;
    if (!referenceOf(op).apply(op)) return `operation ${op} cannot have its result there`;
    placed[op] = 1;
    latestCall = Math.max(latestCall, history.call[op]);
    budget.tick(4);
  }
  const missing = placed.findIndex((isPlaced, op) => !isPlaced && history.return[op] < horizon);
  return missing < 0 ? undefined : `operation ${missing} is left out`;
}
