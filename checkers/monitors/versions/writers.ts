import { NEVER } from '../../history/events.js';
import { IntList } from '../../tables/int-list.js';
import { SequenceTable } from '../../tables/sequence-table.js';
import { AMBIGUOUS, IMPOSSIBLE, NONE, type Version, type Versions } from './versions.js';

/** Finds the one write of a value to a key. A write is any number that is not negative. */
export class Writers {
  private readonly names: SequenceTable;
  private readonly name = new Int32Array(2);
  /** For each key and value: the write that was called first, its call, and the call of the second. */
  private readonly firsts: IntList;
  private readonly firstCalls: IntList;
  private readonly secondCalls: IntList;

  constructor(private readonly versions: Versions) {
    const { budget } = versions;
    this.names = new SequenceTable(budget);
    [this.firsts, this.firstCalls, this.secondCalls] = [new IntList(budget), new IntList(budget), new IntList(budget)];
  }

  /** `op` is `NONE` for what the key holds at first. */
  add(key: Version, value: number, op: number, write: number): void {
    const entry = this.entryOf(key, value);
    const call = op === NONE ? -1 : this.versions.history.call[op];
    const { firsts, firstCalls, secondCalls } = this;
    secondCalls.items[entry] = Math.min(secondCalls.items[entry], Math.max(call, firstCalls.items[entry]));
    if (call >= firstCalls.items[entry]) return;
    firsts.items[entry] = write;
    firstCalls.items[entry] = call;
  }

  /** The write that `reader` must have seen, or `IMPOSSIBLE`, or `AMBIGUOUS`. One that was called too late is no rival. */
  find(key: Version, value: number, reader: number): number {
    const entry = this.entryOf(key, value);
    return this.secondCalls.items[entry] < this.versions.history.return[reader] ? AMBIGUOUS : this.firsts.items[entry];
  }

  private entryOf(key: Version, value: number): number {
    this.name[0] = key;
    this.name[1] = value;
    const entry = this.names.intern(this.name);
    if (entry === this.firsts.length) {
      this.firsts.push(IMPOSSIBLE);
      this.firstCalls.push(NEVER);
      this.secondCalls.push(NEVER);
    }
    this.versions.budget.tick(4);
    return entry;
  }
}
