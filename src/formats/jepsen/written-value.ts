import { NULL, type ValueId } from '../../../checkers/history/values.js';
import type { Scanner } from '../syntax/scanner.js';
import { MISSING } from '../syntax/token-cache.js';
import type { EventValue } from './events.js';

const EXCERPT_BYTES = 200;

/** An event's value, left in the scanner's window until it is asked for. */
export class WrittenValue implements EventValue {
  /** Whether more text came after the value that was read last. */
  isFollowed = false;
  private start = 0;
  private end = 0;
  private known = MISSING;
  private readonly read: () => ValueId;

  constructor(private readonly scanner: Scanner & { value(): ValueId }) {
    this.read = () => {
      const id = scanner.value();
      scanner.peek();
      this.isFollowed = scanner.at < scanner.end;
      return id;
    };
  }

  /** Where the value is, perhaps with more text after it. An `end` of 0 says that there is none. */
  liesAt(start: number, end: number, known: ValueId = MISSING): void {
    this.start = start;
    this.end = end;
    this.known = known;
  }

  id(): ValueId {
    if (this.known !== MISSING) return this.known;
    return this.end === 0 ? NULL : this.scanner.within(this.start, this.end, this.read);
  }

  excerpt(): string {
    const end = Math.min(this.end, this.start + EXCERPT_BYTES);
    const text = this.scanner.bytes.toString('utf8', this.start, end).replace(/\s+/g, ' ').trim();
    return end < this.end ? `${text.replace(/\ufffd$/, '')}…` : text;
  }
}
