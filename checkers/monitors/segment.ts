import { opOf } from '../history/events.js';
import { Search } from '../search/search.js';
import { Workspace } from '../search/workspace.js';
import type { Discipline } from './discipline.js';
import { type Entry, type Moment, NONE, type Pairing, PEEK, PUT, TAKE } from './pairing.js';
import { SegmentMachine } from './segment-machine.js';

const FIRST_RADIUS = 4;
const RADIUS_GROWTH = 2;
const MOST_RADIUS = 1 << 12;
/** Around trouble, a segment reaches this many times further ahead than back, since it shows only at a return. */
const AHEAD = 4;
const STEPS_PER_LOOK = 1 << 8;
/** Listing this many items in states counts as a step. */
const LISTED_PER_STEP = 32;
/** A history this short is searched as quickly from its start, and exactly. */
const SHORTEST = 32;

/** A segment that fails whatever came before it. */
export interface FailingSegment {
  from: Moment;
  /** The operation at whose return it does. */
  culprit: number;
}

/** Searches ever longer segments around `trouble`, for violations that take both the order and the capacity to see. */
export function findFailingSegment(
  pairing: Pairing,
  discipline: Discipline,
  trouble: Moment,
  mostSteps: number,
): FailingSegment | undefined {
  const { history, budget, init } = pairing.source;
  if (pairing.hasUnknownTakes || pairing.hasDuplicateTakes || pairing.links || pairing.length < SHORTEST)
    return undefined;
  const workspace = new Workspace(history, budget);
  const search = new Search(workspace);
  for (let radius = FIRST_RADIUS, listed = 0; radius <= MOST_RADIUS; radius *= RADIUS_GROWTH) {
    const from = Math.max(init.length, trouble - radius);
    const until = trouble + AHEAD * radius;
    const isWhole = until >= pairing.length;
    const entries = unfinishedEntries(pairing, from, isWhole ? pairing.length : until);
    const horizon = isWhole
      ? history.return[pairing.op[pairing.returns.at(-1) as Entry]]
      : history.call[pairing.op[until]];
    const events = history.eventsOf(pairing.toOps(Int32Array.from(entries)), horizon);
    const machine = new SegmentMachine(pairing, discipline, entries, from);
    search.begin(machine, events);
    for (let status = search.run(0); status !== 'found'; status = search.run(workspace.steps + STEPS_PER_LOOK)) {
      if (status === 'exhausted') return { from, culprit: opOf(events[search.furthest]) };
      if (workspace.steps + (listed + machine.listed) / LISTED_PER_STEP > mostSteps) return undefined;
    }
    if (isWhole && from === init.length) break;
    listed += machine.listed;
  }
  return undefined;
}

/** The entries called before `until` that may take effect at `from` or later, but for peeks, and reads called before that. */
function unfinishedEntries({ kind, end, partner, source }: Pairing, from: Moment, until: Moment): Entry[] {
  const entries: Entry[] = [];
  for (let entry = 0; entry < until; entry++) {
    const wasTaken = kind[entry] === PUT && partner[entry] !== NONE && end[partner[entry]] < from;
    const isUpdate = kind[entry] === PUT || kind[entry] === TAKE;
    if (isUpdate ? end[entry] >= from && !wasTaken : entry >= from && kind[entry] !== PEEK) entries.push(entry);
    source.budget.tick();
  }
  return entries;
}
