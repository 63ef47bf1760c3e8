import type { Discipline } from './discipline.js';
import { EagerSweep } from './eager-sweep.js';
import type { Entry, Moment } from './pairing.js';
import { orderQueue } from './peeks/queue-order.js';
import { matchQueue } from './repeats/queue-matching.js';

/**
 * An item blocks another if its put returned before the other's was called: it is then ahead in every order. Puts take
 * effect in the order in which their items leave, each as early as it can. That is by its return, or it would have
 * blocked the item, or the empty take, that holds it back.
 */
class QueueSweep extends EagerSweep {
  private lastPut: Moment = 0;

  protected byObstruction(item: Entry, other: Entry): number {
    return this.pairing.end[item] - this.pairing.end[other];
  }

  protected byReadiness(item: Entry, other: Entry): number {
    return item - other;
  }

  protected blocks(inside: Entry, wanted: Entry): boolean {
    return this.pairing.end[inside] < wanted;
  }

  protected placePut(item: Entry): void {
    this.lastPut = Math.max(item, this.lastPut, this.lastEmpty);
    this.draft.add(item, this.lastPut);
  }
}

export const FIRST_IN_FIRST_OUT: Discipline = {
  hasFixedOrder: true,
  sweep: (pairing, unknownTakes) => new QueueSweep(pairing, unknownTakes),
  orderWithPeeks: orderQueue,
  match: matchQueue,
  takesNewest: false,
  leavesFirst: (_pairing, _item, _other, wasPutFirst) => wasPutFirst,
};
