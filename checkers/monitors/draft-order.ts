import type { Budget } from '../budget.js';
import { type Entry, type Moment, NONE } from './pairing.js';

/** An order in the making, in which an entry can still be given a moment in the past. */
export class DraftOrder {
  private readonly momentOf: Int32Array;
  /** `add` fills it from the front, and `addLast` from the back. Within a moment, this is the order. */
  private readonly sequence: Int32Array;
  private front = 0;
  private back: number;

  constructor(
    length: number,
    private readonly budget: Budget,
  ) {
    this.momentOf = budget.ints(length).fill(NONE);
    this.sequence = budget.ints(length);
    this.back = length;
  }

  has(entry: Entry): boolean {
    return this.momentOf[entry] !== NONE;
  }

  /** Goes after all that `add` has given the same moment. */
  add(entry: Entry, moment: Moment): void {
    if (!this.has(entry)) this.sequence[this.front++] = entry;
    this.momentOf[entry] = moment;
  }

  /** Goes after all that `add` gives the same moment, but before all that `addLast` has. */
  addLast(entry: Entry, moment: Moment): void {
    this.sequence[--this.back] = entry;
    this.momentOf[entry] = moment;
  }

  /** A counting sort by moment. The draft is of no use afterwards. */
  finish(): Int32Array {
    const { momentOf, sequence, budget } = this;
    const length = this.front + sequence.length - this.back;
    sequence.copyWithin(this.front, this.back);
    const starts = budget.ints(momentOf.length + 1);
    for (let index = 0; index < length; index++) starts[momentOf[sequence[index]] + 1]++;
    for (let moment = 1; moment < starts.length; moment++) starts[moment] += starts[moment - 1];
    const order = budget.ints(length);
    for (let index = 0; index < length; index++) {
      order[starts[momentOf[sequence[index]]]++] = sequence[index];
      budget.tick();
    }
    return order;
  }
}
