import type { Discipline } from './discipline.js';
import { EagerSweep } from './eager-sweep.js';
import type { Entry, Ledger } from './ledger.js';

const compare = ({ source, value }: Ledger, item: Entry, other: Entry): number =>
  source.history.values.compare(value[item], value[other]);

/** The order of puts means nothing, so each takes effect as late as it can. */
class PriorityQueueSweep extends EagerSweep {
  protected byObstruction(item: Entry, other: Entry): number {
    return compare(this.ledger, item, other);
  }

  protected byReadiness(item: Entry, other: Entry): number {
    return compare(this.ledger, item, other);
  }

  protected blocks(inside: Entry, wanted: Entry): boolean {
    return compare(this.ledger, inside, wanted) < 0;
  }

  protected placePut(item: Entry): void {
    this.draft.add(item, Math.min(this.ledger.end[item], this.now));
  }
}

export const LEAST_FIRST: Discipline = {
  hasFixedOrder: false,
  sweep: (ledger, blindTakes) => new PriorityQueueSweep(ledger, blindTakes),
  leavesFirst: (ledger, item, other) => compare(ledger, item, other) < 0,
};
