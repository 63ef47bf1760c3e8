import type { Discipline } from './discipline.js';
import { EagerSweep } from './eager-sweep.js';
import type { Entry, Pairing } from './pairing.js';
import { orderByStays } from './peeks/stays.js';

const compare = ({ source, value }: Pairing, item: Entry, other: Entry): number =>
  source.history.values.compare(value[item], value[other]);

/**
 * An item blocks a larger one once its put has returned: it is then inside in every order, until it leaves. The order of
 * puts means nothing, so each takes effect as late as it can, and is in the way only where it blocks.
 */
class PriorityQueueSweep extends EagerSweep {
  protected byObstruction(item: Entry, other: Entry): number {
    return compare(this.pairing, item, other);
  }

  protected byReadiness(item: Entry, other: Entry): number {
    return compare(this.pairing, item, other);
  }

  protected blocks(inside: Entry, wanted: Entry): boolean {
    return compare(this.pairing, inside, wanted) < 0;
  }

  protected placePut(item: Entry): void {
    this.draft.add(item, Math.min(this.pairing.end[item], this.now));
  }
}

export const LEAST_FIRST: Discipline = {
  hasFixedOrder: false,
  sweep: (pairing, unknownTakes) => new PriorityQueueSweep(pairing, unknownTakes),
  orderWithPeeks(items) {
    const ascending = items.list.toSorted((item, other) => compare(items.pairing, item, other));
    return orderByStays(items, ascending, false);
  },
  takesNewest: false,
  leavesFirst: (pairing, item, other) => compare(pairing, item, other) < 0,
};
