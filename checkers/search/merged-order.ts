import type { Budget } from '../budget.js';
import { isReturn, opOf } from '../history/events.js';
import type { History } from '../history/history.js';

/** The start of `order` that explains everything that returns before `rank`. */
export function orderBefore(history: History, order: Int32Array, rank: number): Int32Array {
  let length = order.length;
  while (length > 0 && history.return[order[length - 1]] >= rank) length--;
  return order.subarray(0, length);
}

const NO_RUN = 0;

/**
 * Joins the orders of independent parts. An operation can take effect at the latest call among those up to it in its
 * part's order, so each order falls into runs that share that moment, and the runs are merged by it.
 */
export class MergedOrder {
  /** Every part's order, one after another. The last operation of a run is complemented. */
  private readonly entries: Int32Array;
  private length = 0;
  /** For an operation that starts a run, one more than its place in `entries`. */
  private readonly runOf: Int32Array;

  constructor(
    private readonly history: History,
    private readonly budget: Budget,
  ) {
    this.entries = budget.ints(history.length);
    this.runOf = budget.ints(history.length);
  }

  /** A part may be added only once. This never asks the budget: running out here would lose what the part has shown. */
  add(order: Int32Array): void {
    const { call } = this.history;
    for (let index = 0, moment = -1; index < order.length; index++) {
      const op = order[index];
      if (call[op] > moment) {
        moment = call[op];
        this.runOf[op] = this.length + 1;
      }
      const endsRun = index === order.length - 1 || call[order[index + 1]] > moment;
      this.entries[this.length++] = endsRun ? ~op : op;
    }
  }

  merge(): Int32Array {
    const { entries, runOf, budget } = this;
    const { events } = this.history;
    const order = budget.ints(this.length);
    for (let rank = 0, length = 0; rank < events.length; rank++) {
      if (isReturn(events[rank]) || runOf[opOf(events[rank])] === NO_RUN) continue;
      let at = runOf[opOf(events[rank])] - 1;
      while (entries[at] >= 0) order[length++] = entries[at++];
      order[length++] = ~entries[at];
      budget.tick();
    }
    return order;
  }
}
