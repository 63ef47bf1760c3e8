import type { Budget } from '../budget.js';
import { historyOf } from '../history/history-builder.js';
import type { Operation } from '../history/operation.js';
import type { Model } from '../models/model.js';
import { Search } from './search.js';
import { Workspace } from './workspace.js';

const MOST_OPERATIONS = 64;
const MOST_STEPS = 1 << 14;

/** Whether a short search, which knows nothing of monitors, finds an order for a monitor's counterexample. */
export function searchFindsOrder(model: Model, counterexample: Operation[], budget: Budget): boolean {
  if (counterexample.length > MOST_OPERATIONS) return false;
  const history = historyOf(counterexample, budget);
  const machine = model.plan(history, budget).machineFor(history.events);
  return new Search(new Workspace(history, budget)).begin(machine, history.events).run(MOST_STEPS) === 'found';
}
