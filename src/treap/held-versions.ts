import type { Announcements } from './announcements.js';
import type { Versions } from './versions.js';

/** The numbers of the versions that were announced at the last `refresh`, in ascending order. */
export class HeldVersions {
  private numbers = new Float64Array(8);
  private count = 0;

  constructor(
    private readonly announcements: Announcements,
    private readonly versions: Versions,
  ) {}

  refresh(): void {
    const count = this.announcements.scan();
    if (count > this.numbers.length) this.numbers = new Float64Array(2 * count);
    const { numbers } = this;
    let sorted = true;
    for (let i = 0; i < count; i++) {
      // If the record is being reused, any answer will do: the announcement can then be confirmed only for a later
      // version, which has none of the nodes retired so far.
      numbers[i] = this.versions.numberOfUnpinned(this.announcements.found[i]);
      if (i > 0 && numbers[i] < numbers[i - 1]) sorted = false;
    }
    if (!sorted) numbers.fill(Number.POSITIVE_INFINITY, count).sort();
    this.count = count;
  }

  /** How many versions the oldest is behind the current one. */
  lag(): number {
    return this.count === 0 ? 0 : this.versions.numberOfUnpinned(this.versions.current()) - this.numbers[0];
  }

  /** The latest held version that is earlier than `number`, or -1. */
  latestBefore(number: number): number {
    let low = 0;
    let high = this.count;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.numbers[middle] < number) low = middle + 1;
      else high = middle;
    }
    return low === 0 ? -1 : this.numbers[low - 1];
  }
}
