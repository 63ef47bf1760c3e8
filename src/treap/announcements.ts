import { ArenaFullError } from './arena-full-error.js';
import { announcementWords, type Memory } from './memory.js';

const IDLE = 0;

// The words of one process.
const SNAPSHOT_SLOTS_IN_USE = 0;
const OPERATION = 1;
const FIRST_SNAPSHOT = 2;

/**
 * The slots in which processes name the version records that they are reading: one for a process's running operation,
 * and one for each of its snapshots. Only a slot's owner writes it, so the owner may read it without `Atomics`.
 */
export class Announcements {
  /** The slot for this process's running operation. */
  readonly operationSlot: number;
  /** Filled by `scan`. */
  readonly found: number[] = [];
  private readonly slots: Int32Array;
  private readonly stride: number;
  private readonly end: number;
  private readonly own: number;
  private readonly mostSnapshots: number;
  private likelyFree = 0;

  constructor({ announcements, plan, process }: Memory) {
    this.slots = announcements;
    this.stride = announcementWords(plan);
    this.end = plan.processes * this.stride;
    this.own = process * this.stride;
    this.operationSlot = this.own + OPERATION;
    this.mostSnapshots = plan.snapshots;
  }

  announce(slot: number, record: number): void {
    Atomics.store(this.slots, slot, record);
  }

  withdraw(slot: number): void {
    Atomics.store(this.slots, slot, IDLE);
  }

  /** Finds an idle slot for a snapshot, and makes scans include it. */
  openSnapshotSlot(): number {
    const { slots, own, mostSnapshots } = this;
    for (let tried = 0; tried < mostSnapshots; tried++) {
      const index = (this.likelyFree + tried) % mostSnapshots;
      if (slots[own + FIRST_SNAPSHOT + index] !== IDLE) continue;
      if (index >= slots[own + SNAPSHOT_SLOTS_IN_USE]) Atomics.store(slots, own + SNAPSHOT_SLOTS_IN_USE, index + 1);
      this.likelyFree = index + 1;
      return own + FIRST_SNAPSHOT + index;
    }
    throw new ArenaFullError(
      `this process already holds ${mostSnapshots} snapshots: release one, or allocate with more "snapshots"`,
    );
  }

  closeSnapshotSlot(slot: number): void {
    const { slots, own } = this;
    this.withdraw(slot);
    this.likelyFree = Math.min(this.likelyFree, slot - own - FIRST_SNAPSHOT);
    const before = slots[own + SNAPSHOT_SLOTS_IN_USE];
    let inUse = before;
    while (inUse > 0 && slots[own + FIRST_SNAPSHOT + inUse - 1] === IDLE) inUse--;
    if (inUse < before) Atomics.store(slots, own + SNAPSHOT_SLOTS_IN_USE, inUse);
  }

  /** Puts every announced record at the start of `found`, and returns how many there are. */
  scan(): number {
    const { slots, found } = this;
    let count = 0;
    for (let start = 0; start < this.end; start += this.stride) {
      const end = start + FIRST_SNAPSHOT + this.snapshotSlotsInUse(start);
      for (let slot = start + OPERATION; slot < end; slot++) {
        const record = Atomics.load(slots, slot);
        if (record !== IDLE) found[count++] = record;
      }
    }
    return count;
  }

  protected snapshotSlotsInUse(start: number): number {
    return Atomics.load(this.slots, start + SNAPSHOT_SLOTS_IN_USE);
  }
}
