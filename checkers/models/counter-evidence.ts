import type { Budget } from '../budget.js';
import { minimise } from '../explain/reduce.js';
import { type Events, isReturn, opOf } from '../history/events.js';
import { Search } from '../search/search.js';
import { findFailingWindow, type Window } from '../search/window.js';
import { Workspace } from '../search/workspace.js';
import { type Amounts, GrowingCounter } from './growing-counter.js';
import type { Evidence } from './model.js';

const STEPS_PER_TRIAL = 1 << 16;
const MOST_STEPS = 1 << 20;

/** The last few reads that contradict each other, or the adds among them, in events that end with the culprit's return. */
export function lastReads(amounts: Amounts, events: Events, budget: Budget): Evidence | undefined {
  const { history, added } = amounts;
  const workspace = new Workspace(history, budget);
  const search = new Search(workspace);
  const failingWindow = (kept: Events, steps: number): Window | undefined =>
    findFailingWindow(workspace, search, new GrowingCounter(amounts, kept, budget), kept, workspace.steps + steps);
  const window = failingWindow(events, MOST_STEPS);
  if (!window) return undefined;
  const culprit = opOf(events[events.length - 1]);
  const ops = Array.from(
    window.events.filter((event) => !isReturn(event)),
    opOf,
  );
  const fails = (reads: number[]): boolean => {
    const kept = new Set([culprit, ...reads]);
    workspace.steps += events.length >> 2;
    return !!failingWindow(
      events.filter((event) => added[opOf(event)] > 0 || kept.has(opOf(event))),
      STEPS_PER_TRIAL,
    );
  };
  const lastStep = workspace.steps + MOST_STEPS;
  const others = ops.filter((op) => op !== culprit && added[op] === 0 && history.hasOutcome(op));
  const reads = [culprit, ...minimise(others, fails, () => workspace.steps < lastStep)];
  const start = Math.min(...reads.map((op) => history.call[op]));
  const adds = ops.filter(
    (op) => op !== culprit && added[op] > 0 && history.hasOutcome(op) && history.return[op] > start,
  );
  const reason =
    'Adds only raise the total. No order gives these results, whichever adds of unknown outcome took effect.';
  return { ops: [...reads, ...adds], reasons: [reason] };
}
