import { isReturn, opOf } from '../history/events.js';
import type { History } from '../history/history.js';
import type { RoundRobin, Stuck } from '../search/round-robin.js';
import type { Reached } from '../verdict.js';

/** How far an undecided check got, and how much was open where it stopped. */
export function reached(history: History, parts: RoundRobin | undefined): Reached {
  const summary: Reached = { operations: parts?.returnsDecided ?? 0 };
  let earliest: Stuck | undefined;
  const rankOf = ({ events, position }: Stuck): number => history.rankOf(events[position]);
  for (const stuck of parts?.stuck.values() ?? []) {
    for (let at = 0; at < stuck.position; at++) if (isReturn(stuck.events[at])) summary.operations++;
    if (stuck.position >= stuck.events.length || !isReturn(stuck.events[stuck.position])) continue;
    if (!earliest || rankOf(stuck) < rankOf(earliest)) earliest = stuck;
  }
  if (!earliest) return summary;
  let [open, unknownOutcomes] = [0, 0];
  for (let at = 0; at < earliest.position; at++) {
    open += isReturn(earliest.events[at]) ? -1 : 1;
    if (!history.hasOutcome(opOf(earliest.events[at]))) unknownOutcomes++;
  }
  return { ...summary, stuckAt: history.operation(opOf(earliest.events[earliest.position])), open, unknownOutcomes };
}
