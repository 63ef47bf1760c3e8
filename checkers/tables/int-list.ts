import { type Budget, OutOfBudget } from '../budget.js';

/** Offsets into a list are stored as 32-bit integers. */
const MAX_LENGTH = 2 ** 31 - 1;

/** A growable array of 32-bit integers. `items` is replaced when it grows, so do not hold it across a push. */
export class IntList {
  items: Int32Array = new Int32Array(16);
  length = 0;

  constructor(private readonly budget: Budget) {}

  push(item: number): void {
    if (this.length === this.items.length) this.makeRoom(1);
    this.items[this.length++] = item;
  }

  pop(): number {
    return this.items[--this.length];
  }

  /** Makes sure that `items` can take this many more. */
  makeRoom(count: number): void {
    const needed = this.length + count;
    if (needed <= this.items.length) return;
    if (needed > MAX_LENGTH) throw new OutOfBudget('memory');
    // The untouched part of a new array takes no memory yet.
    this.budget.reserve(4 * needed);
    const larger = new Int32Array(Math.min(MAX_LENGTH, Math.max(needed, 2 * this.items.length)));
    copyInSteps(this.items, larger, this.budget);
    this.items = larger;
  }

  /** The items, without a copy. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}

const COPY_STEP = 1 << 22;

/** Copying gigabytes at once would overrun a deadline. */
function copyInSteps(from: Int32Array, to: Int32Array, budget: Budget): void {
  if (from.length <= COPY_STEP) {
    to.set(from);
    return;
  }
  for (let start = 0; start < from.length; start += COPY_STEP) {
    to.set(from.subarray(start, start + COPY_STEP), start);
    budget.look();
  }
}
