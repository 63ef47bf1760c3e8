import { READ, WRITE } from '../../access.js';
import { privateLike, scratchOf, transfer } from './bulk-access.js';
import { areEqual, Bytes, bytesOf, partOf } from './natives.js';
import type { SharedView } from './typed-arrays.js';

/** One view or buffer of shared memory that native code is to be given, and the steps that stand for its use. */
export class NativeArgument {
  private readonly shared: Bytes;
  private readonly reads: { start: number; seen: Bytes }[] = [];

  /** `given` is what the native code gets: at first, the real thing. */
  constructor(
    public given: object,
    private readonly view: SharedView,
  ) {
    view.length();
    this.shared = bytesOf(given);
  }

  read(from?: number, to?: number): void {
    const [start, length] = this.rangeOf(from, to);
    const seen = new Bytes(length);
    transfer(READ, this.view, start, seen);
    this.reads.push({ start, seen });
  }

  /** If another worker has written to what was read, the call must see what the reads saw, so it gets a copy. */
  settle(isOutput: boolean): void {
    const isFresh = this.reads.every(({ start, seen }) => areEqual(seen, partOf(this.shared, start, seen.length)));
    if (isFresh && !isOutput) return;
    this.given = privateLike(this.given, isOutput ? scratchOf : (length) => new ArrayBuffer(length));
    for (const { start, seen } of this.reads) bytesOf(this.given).set(seen, start);
  }

  /** Makes the writes of a call whose output it was. */
  write(from?: number, to?: number): void {
    const [start, length] = this.rangeOf(from, to);
    transfer(WRITE, this.view, start, new Bytes(partOf(bytesOf(this.given), start, length)));
  }

  /** For one that was read whole: takes back what a call has changed, and returns what makes those writes as steps. */
  undoWrites(): () => void {
    const before = this.reads[0].seen;
    const after = partOf(bytesOf(this.given), 0, before.length);
    if (areEqual(before, after)) return () => {};
    const differs = (byte: number, at: number): boolean => byte !== before[at];
    const { size } = this.view;
    const start = size * Math.floor(after.findIndex(differs) / size);
    const end = size * Math.floor(after.findLastIndex(differs) / size + 1);
    const written = new Bytes(partOf(after, start, end - start));
    after.set(before);
    return () => transfer(WRITE, this.view, start, written);
  }

  /** The arguments have not been checked yet, so they may be anything. */
  private rangeOf(from = 0, to = Infinity): [start: number, length: number] {
    const [start, end] = [from, to].map((at) => Math.min(Math.max(Math.trunc(at) || 0, 0), this.shared.length));
    return [start, Math.max(0, end - start)];
  }
}
