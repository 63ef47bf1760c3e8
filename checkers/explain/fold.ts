import { type Events, isReturn, opOf } from '../history/events.js';
import type { Machine, State } from '../search/machine.js';
import type { Search } from '../search/search.js';

/** One way for a prefix to end: a state, and the operations still open that have taken effect. */
export interface Ending {
  state: State;
  applied: number[];
}

/** Ways for the events before a position to end. */
export interface Fold {
  position: number;
  endings: Ending[];
}

export function opsOf(events: Events): number[] {
  const ops: number[] = [];
  for (const event of events) if (!isReturn(event)) ops.push(opOf(event));
  return ops;
}

/** What is left to do after `ending`, of events that begin with the calls of the operations open there. */
export function eventsAfter({ applied }: Ending, events: Events): Events {
  const done = new Set(applied);
  return done.size === 0 ? events : events.filter((event) => !done.has(opOf(event)));
}

const MOST_ENDINGS = 1 << 12;

/**
 * Every way for `events` to end, but for those that another can turn into by applying open operations.
 * Gives `undefined` if there are too many, or if the search is not done by `lastStep`.
 */
export function fold(search: Search, machine: Machine, events: Events, lastStep: number): Ending[] | undefined {
  const endings = new Map<string, Ending>();
  search.begin(machine, events);
  for (let status = search.run(lastStep); status !== 'exhausted'; status = search.run(lastStep)) {
    if (status === 'paused') return undefined;
    const { state, applied, optional } = search.ending();
    if (endings.size + 2 ** optional.length > MOST_ENDINGS) return undefined;
    const choices = optional.reduce((sets, op) => sets.flatMap((set) => [set, [...set, op]]), [applied]);
    for (const choice of choices) endings.set(`${state} ${choice.toSorted()}`, { state, applied: choice });
  }
  return [...endings.values()];
}
