import { ILLEGAL, type Machine, READ, type Role, type State, UPDATE } from '../search/machine.js';
import { SequenceTable } from '../tables/sequence-table.js';
import type { Discipline } from './discipline.js';
import { type Entry, FOUND_EMPTY, FOUND_FULL, type Moment, NONE, type Pairing, PUT, TAKE } from './pairing.js';

/** An item is *old* if it was put before the segment. Of their order, only what real time tells is assumed. */
interface Holding {
  /** Until something called within the segment takes effect, what was open at its start may have done so before it. */
  hasBegun: boolean;
  /** Ascending. The old items that have come or gone, compared with those whose put had returned and take had not. */
  changed: Entry[];
  /** The others, in the order in which they were put. */
  recent: Entry[];
}

/** A bounded container from the moment `from` on, which allows all that any past could. Only a failure means anything. */
export class SegmentMachine implements Machine {
  readonly initial: State;
  /** How many items its states have listed: the measure of its cost. */
  listed = 0;
  private readonly states: SequenceTable;
  private readonly entryOf: Map<number, Entry>;
  private readonly oldItems = new Set<Entry>();
  private readonly oldBlockers = new Map<Entry, Entry[]>();

  constructor(
    private readonly pairing: Pairing,
    private readonly discipline: Discipline,
    private readonly entries: Entry[],
    private readonly from: Moment,
  ) {
    const { kind, end, partner, source } = pairing;
    this.entryOf = new Map(entries.map((entry) => [pairing.op[entry], entry]));
    for (let item = 0; item < from; item++) {
      const wasTaken = partner[item] !== NONE && end[partner[item]] < from;
      if (kind[item] === PUT && end[item] < from && !wasTaken) this.oldItems.add(item);
      source.budget.tick();
    }
    this.states = new SequenceTable(source.budget);
    this.initial = this.store({ hasBegun: false, changed: [], recent: [] });
  }

  roleOf(op: number): Role {
    const kind = this.pairing.kind[this.entryOf.get(op) as Entry];
    return kind === PUT || kind === TAKE ? UPDATE : READ;
  }

  step(state: State, op: number): State {
    const { kind, partner, source } = this.pairing;
    const entry = this.entryOf.get(op) as Entry;
    const holding = this.load(state);
    const { hasBegun, changed, recent } = holding;
    const size = changed.reduce(
      (sum, item) => sum + (this.oldItems.has(item) ? -1 : 1),
      this.oldItems.size + recent.length,
    );
    if (kind[entry] === FOUND_FULL) return size === source.capacity ? state : ILLEGAL;
    if (kind[entry] === FOUND_EMPTY) return size === 0 ? state : ILLEGAL;
    const mayBePast = !hasBegun && entry < this.from;
    if (kind[entry] === PUT) {
      if (mayBePast) return this.store({ hasBegun, changed: toggled(changed, entry), recent });
      return size < source.capacity ? this.store({ hasBegun: true, changed, recent: [...recent, entry] }) : ILLEGAL;
    }
    if (kind[entry] !== TAKE) return ILLEGAL;
    const item = partner[entry];
    const isOld = this.oldItems.has(item) !== changed.includes(item);
    if (!isOld && !recent.includes(item)) return ILLEGAL;
    if (!mayBePast && (size > source.capacity || this.isBlocked(item, holding))) return ILLEGAL;
    return this.store({
      hasBegun: !mayBePast,
      changed: isOld ? toggled(changed, item) : changed,
      recent: recent.filter((other) => other !== item),
    });
  }

  outcomes(): [] {
    return [];
  }

  describe(): undefined {
    return undefined;
  }

  private isBlocked(item: Entry, { changed, recent }: Holding): boolean {
    const { pairing, discipline, oldItems } = this;
    const place = recent.indexOf(item);
    if (recent.some((other, at) => at !== place && discipline.leavesFirst(pairing, other, item, at < place)))
      return true;
    const isOld = place < 0;
    if (changed.some((other) => other !== item && !oldItems.has(other) && this.mustLeaveFirst(other, item, isOld))) {
      return true;
    }
    const key = isOld ? item : ~item;
    if (!this.oldBlockers.has(key)) {
      const blockers = [...oldItems].filter((other) => other !== item && this.mustLeaveFirst(other, item, isOld));
      // More than this cannot all leave within the segment.
      this.oldBlockers.set(key, blockers.slice(0, this.entries.length + 1));
      this.listed += oldItems.size >> 3;
      pairing.source.budget.tick(oldItems.size);
    }
    const gone = new Set(changed);
    return (this.oldBlockers.get(key) as Entry[]).some((other) => !gone.has(other));
  }

  /** Whether the item `old` must leave before `item`, in whichever order real time lets them have been put. */
  private mustLeaveFirst(old: Entry, item: Entry, isOldToo: boolean): boolean {
    const { pairing, discipline } = this;
    const mayBeFirst = !isOldToo || pairing.end[item] >= old;
    const mayBeSecond = isOldToo && pairing.end[old] >= item;
    return (
      (!mayBeFirst || discipline.leavesFirst(pairing, old, item, true)) &&
      (!mayBeSecond || discipline.leavesFirst(pairing, old, item, false))
    );
  }

  private store({ hasBegun, changed, recent }: Holding): State {
    return this.states.intern([Number(hasBegun), changed.length].concat(changed, recent));
  }

  private load(state: State): Holding {
    const words = Array.from(this.states.view(state));
    this.listed += words.length;
    this.pairing.source.budget.tick(8 * words.length);
    return { hasBegun: words[0] === 1, changed: words.slice(2, 2 + words[1]), recent: words.slice(2 + words[1]) };
  }
}

function toggled(items: Entry[], item: Entry): Entry[] {
  return items.includes(item) ? items.filter((other) => other !== item) : [...items, item].sort((a, b) => a - b);
}
