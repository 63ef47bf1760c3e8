import type { Need } from './needs.js';

/** Why one operation must come before another. */
export type Precedence = { before: number; after: number } & (
  | { why: 'real-time' }
  /** `after` has a need for the version that `before` writes. */
  | { why: 'seen'; need: Need }
  /**
   * `before` has a need for a version that `after` would replace. That holds if `after` comes later than `base`: the
   * write that the version is, or was appended to. `base` is `NONE` for the key's first version. Real time may
   * show that order, or the result of the operation `shownBy`; otherwise it is assumed.
   */
  | { why: 'overwritten'; need: Need; base: number; shownBy?: number; isAssumed: boolean }
  | { why: 'assumed' }
);

/** A cycle of precedences. So one of the orders of two writes that it assumes must be the other way round. */
export interface Conflict {
  cycle: Precedence[];
  /** Those that forced some of these orders. */
  causes: Conflict[];
}

/** That one write of a key comes before another. It is guessed, or forced by a conflict, given earlier guesses. */
export interface WriteOrder {
  before: number;
  after: number;
  /** The depths of the guesses that it rests on. */
  guesses: number[];
  cause?: Conflict;
}

const NO_ORDERS: readonly WriteOrder[] = [];

/**
 * The orders of writes that conflicts have been about, with conflict-directed backjumping (Prosser, 1993): a conflict
 * reverses the latest guess that it rests on, and keeps the reversal for as long as the other guesses stand. Each adds
 * an order at some depth and takes none from a lesser one, so there is an end to them.
 */
export class Assumptions {
  private readonly byLater = new Map<number, WriteOrder[]>();
  /** For each depth, a guess, and then the orders whose latest guess it is. */
  private readonly depths: WriteOrder[][] = [];

  /** The orders that put a write before `op`. */
  before(op: number): readonly WriteOrder[] {
    return this.byLater.size === 0 ? NO_ORDERS : (this.byLater.get(op) ?? NO_ORDERS);
  }

  /** The known order of two writes, or else a new guess. */
  assume(before: number, after: number): WriteOrder {
    const known = this.before(after).find((order) => order.before === before);
    if (known) return known;
    this.depths.push([]);
    return this.add({ before, after, guesses: [this.depths.length - 1] });
  }

  /** Gives the order that a conflict forces, or `undefined` if it rests on no guess. */
  reverseLatest(orders: WriteOrder[], cause: Conflict): WriteOrder | undefined {
    const guesses = [...new Set(orders.flatMap((order) => order.guesses))].sort((a, b) => a - b);
    const latest = guesses.pop();
    if (latest === undefined) return undefined;
    const [{ before, after }] = this.depths[latest];
    for (const order of this.depths.splice(latest).flat()) {
      const others = this.before(order.after).filter((other) => other !== order);
      this.byLater.set(order.after, others);
    }
    return this.add({ before: after, after: before, guesses, cause });
  }

  private add(order: WriteOrder): WriteOrder {
    this.byLater.set(order.after, [...this.before(order.after), order]);
    if (order.guesses.length > 0) this.depths[order.guesses[order.guesses.length - 1]].push(order);
    return order;
  }
}
