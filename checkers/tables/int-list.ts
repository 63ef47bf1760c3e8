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
    this.budget.reserve(4 * count);
    this.items = enlarged(this.items, Math.min(MAX_LENGTH, Math.max(needed, 2 * this.items.length)), this.budget);
  }

  /** Spares the list from growing again and again, if it is likely to get this long. */
  expect(length: number): void {
    if (length > this.items.length && length <= MAX_LENGTH) this.items = enlarged(this.items, length, this.budget);
  }

  /** The items, without a copy. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}

const COPY_STEP = 1 << 22;

/** A longer copy. Its untouched part takes no memory yet. */
export function enlarged<Items extends Int32Array | Float64Array>(items: Items, length: number, budget: Budget): Items {
  budget.reserve(items.byteLength);
  const larger = (items instanceof Int32Array ? new Int32Array(length) : new Float64Array(length)) as Items;
  if (items.length <= COPY_STEP) {
    larger.set(items);
    return larger;
  }
  // Copying gigabytes at once would overrun a deadline.
  for (let start = 0; start < items.length; start += COPY_STEP) {
    larger.set(items.subarray(start, start + COPY_STEP), start);
    budget.look();
  }
  return larger;
}
