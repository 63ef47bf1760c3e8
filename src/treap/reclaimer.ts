import { FREE_BATCHES, NIL, RETIRED_BATCHES } from './arena.js';
import { BatchPool } from './batch-pool.js';
import type { HeldVersions } from './held-versions.js';
import type { Memory } from './memory.js';

// The words of `ownCounts`.
const FREE_COUNT = 0;
const RETIRED_COUNT = 1;

/** How many parking cells a process looks into before it touches fresh memory. */
const CELLS_PER_REFILL = 8;

/**
 * One process's supply of nodes. A node belongs to the versions from the one at which it was born up to, and without,
 * the one at which it was retired. It is free once none of those is announced.
 *
 * The process keeps a bounded number of free and of retired nodes. All others go to the pool, where anyone can reach
 * them, so it makes no difference to the rest whether this process ever runs again.
 */
export class Reclaimer {
  private readonly pool: BatchPool;
  private readonly free: Int32Array;
  private readonly retired: Int32Array;
  private readonly retiredAt: Float64Array;
  private readonly batch: number;
  private readonly mostFree: number;
  private readonly mostRetired: number;
  private freeCount = 0;
  private retiredCount = 0;
  private nextCell = 0;

  constructor(
    private readonly memory: Memory,
    private readonly held: HeldVersions,
  ) {
    this.pool = new BatchPool(memory);
    this.free = memory.ownFree;
    this.retired = memory.ownRetired;
    this.retiredAt = memory.ownRetiredAt;
    this.batch = memory.plan.batch;
    this.mostFree = FREE_BATCHES * this.batch;
    this.mostRetired = RETIRED_BATCHES * this.batch;
  }

  /**
   * Takes the process's lists in hand for one update. Until `close` they look empty in shared memory, so a thread that
   * takes over from one that died in between loses those nodes, but never trusts a half-written list.
   */
  open(): void {
    const { ownCounts } = this.memory;
    this.freeCount = ownCounts[FREE_COUNT];
    this.retiredCount = ownCounts[RETIRED_COUNT];
    ownCounts[FREE_COUNT] = 0;
    ownCounts[RETIRED_COUNT] = 0;
  }

  close(): void {
    const { ownCounts } = this.memory;
    ownCounts[FREE_COUNT] = this.freeCount;
    ownCounts[RETIRED_COUNT] = this.retiredCount;
  }

  /** Returns a free node, or NIL if there is none to be had. */
  allocate(): number {
    if (this.freeCount === 0 && !this.refill()) return NIL;
    return this.free[--this.freeCount];
  }

  /** Takes back a node that no other process can be reading. */
  release(node: number): void {
    if (this.freeCount === this.mostFree) {
      this.freeCount -= this.batch;
      this.pool.giveFree(this.pool.chain(this.free, this.freeCount));
    }
    this.free[this.freeCount++] = node;
  }

  /** Takes a node that the published version `number` is the first to lack. */
  retire(node: number, number: number): void {
    this.retired[this.retiredCount] = node;
    this.retiredAt[this.retiredCount] = number;
    if (++this.retiredCount === this.mostRetired) this.collect();
  }

  /** Frees the retired nodes that no version holds, and parks all but less than a batch of the others. */
  private collect(): void {
    const { retired, retiredAt, held } = this;
    const { bornAt, plan } = this.memory;
    held.refresh();
    let kept = 0;
    let number = -1;
    let holder = -1;
    for (let i = 0; i < this.retiredCount; i++) {
      const node = retired[i];
      if (retiredAt[i] !== number) {
        number = retiredAt[i];
        holder = held.latestBefore(number);
      }
      if (holder < 0 || holder < bornAt[node >> plan.nodeShift]) {
        this.release(node);
      } else {
        retired[kept] = node;
        retiredAt[kept++] = number;
      }
    }
    this.retiredCount = kept;
    while (this.retiredCount >= this.batch) this.parkBatch();
  }

  private parkBatch(): void {
    const { retiredAt, plan } = this.memory;
    const start = this.retiredCount - this.batch;
    for (let i = start; i < this.retiredCount; i++) retiredAt[this.retired[i] >> plan.nodeShift] = this.retiredAt[i];
    this.retiredCount = start;
    this.pool.park(this.pool.chain(this.retired, start));
  }

  /** Prefers used memory to fresh, so that the pages in use follow the need and not the arena's size. */
  private refill(): boolean {
    if (this.retiredCount > 0) this.collect();
    if (this.isStocked() || this.takeFree()) return true;
    this.sweep(CELLS_PER_REFILL);
    if (this.isStocked() || this.takeFresh() || this.freeCount > 0) return true;
    this.sweep(Number.POSITIVE_INFINITY);
    // Last, because others who sweep meanwhile put there what they do not need.
    return this.freeCount > 0 || this.takeFree();
  }

  private isStocked(): boolean {
    return 2 * this.freeCount >= this.batch;
  }

  private takeFree(): boolean {
    const first = this.pool.takeFree();
    for (let node = first; node !== NIL; node = this.pool.next(node)) this.release(node);
    return first !== NIL;
  }

  private takeFresh(): boolean {
    const first = this.pool.takeFresh();
    if (first === NIL) return false;
    for (let i = this.batch - 1; i >= 0; i--) this.release(first + (i << this.memory.plan.nodeShift));
    return true;
  }

  /** Looks again at the batches in up to `cells` parking cells, until enough nodes are free. */
  private sweep(cells: number): void {
    const { retiredAt, plan } = this.memory;
    const span = this.pool.parkingSpan();
    for (let left = Math.min(cells, span); left > 0 && !this.isStocked(); left--) {
      this.nextCell = (this.nextCell + 1) % span;
      const first = this.pool.unpark(this.nextCell);
      if (first === NIL) continue;
      // There is room: the last collection left less than a batch.
      for (let node = first; node !== NIL; node = this.pool.next(node)) {
        this.retired[this.retiredCount] = node;
        this.retiredAt[this.retiredCount++] = retiredAt[node >> plan.nodeShift];
      }
      this.collect();
    }
  }
}
