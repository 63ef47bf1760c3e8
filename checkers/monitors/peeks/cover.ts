import type { Budget } from '../../budget.js';
import type { Moment } from '../pairing.js';

/** How many open intervals cover each moment, as a tree over the changes in that number. */
export class Cover {
  /** Node n has nodes 2n and 2n + 1 under it, and the leaves are the second half. */
  private readonly sums: Int32Array;
  /** The least sum of a node's first leaves. */
  private readonly lows: Int32Array;
  private readonly leaves: number;

  constructor(moments: number, budget: Budget) {
    this.leaves = 2 ** (32 - Math.clz32(moments));
    [this.sums, this.lows] = [budget.ints(2 * this.leaves), budget.ints(2 * this.leaves)];
  }

  /** Covers the moments between two ends `times` more. */
  add(first: Moment, last: Moment, times: number): void {
    const { sums, lows } = this;
    let [left, right] = [this.leaves + first + 1, this.leaves + last];
    lows[left] = sums[left] += times;
    lows[right] = sums[right] -= times;
    for (left >>= 1, right >>= 1; left > 0; left >>= 1, right >>= 1) {
      const [sum, low] = [sums[left], lows[left]];
      this.join(left);
      if (right !== left) this.join(right);
      else if (sums[left] === sum && lows[left] === low) return;
    }
  }

  /** The first moment at or after `from` that nothing covers. */
  firstFree(from: Moment): Moment {
    const { sums, lows, leaves } = this;
    let node = leaves + from;
    let count = 0;
    for (let above = node; above > 1; above >>= 1) if (above & 1) count += sums[above - 1];
    while (count + lows[node] > 0) {
      count += sums[node++];
      while ((node & 1) === 0) node >>= 1;
    }
    while (node < leaves) {
      node *= 2;
      if (count + lows[node] > 0) count += sums[node++];
    }
    return node - leaves;
  }

  private join(node: number): void {
    const { sums, lows } = this;
    sums[node] = sums[2 * node] + sums[2 * node + 1];
    lows[node] = Math.min(lows[2 * node], sums[2 * node] + lows[2 * node + 1]);
  }
}
