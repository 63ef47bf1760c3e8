export class Tickets {
  constructor(buffer) {
    this.next = new Int32Array(buffer);
  }

  /** Reserves `count` tickets, and returns the number of the first. */
  reserve(count) {
    const first = Atomics.load(this.next, 0);
    Atomics.store(this.next, 0, first + count);
    return first;
  }
}
