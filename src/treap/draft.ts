import { ArenaFullError } from './arena-full-error.js';
import type { Memory } from './memory.js';
import type { Reclaimer } from './reclaimer.js';

/** How an update builds its version. It may write only to nodes that it got from `create` or `copy`. */
export interface Draft {
  /** Returns a new node. Its fields hold leftovers, so set them all. */
  create(): number;
  /** Returns a new node with the same fields, and retires the original. */
  copy(node: number): number;
  /** Says that the new version no longer holds a node. Call it once for each node that is dropped without a copy. */
  retire(node: number): void;
}

/**
 * The nodes that one attempt at an update has created and retired. It takes them off the top of the reclaimer's free
 * list, and writes them past the end of its retired list, but only `settle` moves the reclaimer's counts. So an attempt
 * that fails has nothing to undo, and the next one writes to the same nodes.
 */
export class NodeDraft implements Draft {
  /** Whether `create` has thrown for want of a free node. */
  ranDry = false;
  private freeCount = 0;
  private retiredCount = 0;
  private readonly free: Int32Array;
  private readonly retired: Int32Array;

  constructor(
    private readonly memory: Memory,
    private readonly reclaimer: Reclaimer,
  ) {
    this.free = memory.ownFree;
    this.retired = memory.ownRetired;
  }

  begin(): void {
    this.freeCount = this.reclaimer.freeCount;
    this.retiredCount = this.reclaimer.retiredCount;
    this.ranDry = false;
  }

  create(): number {
    if (this.freeCount === 0) this.runDry();
    return this.free[--this.freeCount];
  }

  retire(node: number): void {
    this.retired[this.retiredCount++] = node;
  }

  /** Like `copy`, but leaves the fields to the caller. */
  replace(node: number): number {
    this.retire(node);
    return this.create();
  }

  copy(node: number): number {
    const { words, plan } = this.memory;
    const copy = this.replace(node);
    for (let field = 0; field < plan.fields; field++) words[copy + field] = words[node + field];
    return copy;
  }

  isEmpty(): boolean {
    return this.freeCount === this.reclaimer.freeCount && this.retiredCount === this.reclaimer.retiredCount;
  }

  /** How many more nodes the new version has than the old. */
  growth(): number {
    const created = this.reclaimer.freeCount - this.freeCount;
    const retired = this.retiredCount - this.reclaimer.retiredCount;
    if (Math.max(created, retired) > this.memory.plan.nodesPerUpdate) this.refuseSize();
    return created - retired;
  }

  /** Takes back the last `count` replacements, and returns the node that was created before them. */
  undoReplacements(count: number): number {
    this.freeCount += count;
    this.retiredCount -= count;
    return this.free[this.freeCount];
  }

  /** Prepares the created nodes to be published as version `number`. */
  date(number: number): void {
    this.reclaimer.date(this.freeCount, number);
  }

  /** Ends a draft that was published as version `number`. */
  settle(number: number): void {
    this.reclaimer.settle(this.freeCount, this.retiredCount, number);
  }

  private runDry(): never {
    const { spare, nodesPerUpdate } = this.memory.plan;
    if (this.reclaimer.freeCount >= nodesPerUpdate) this.refuseSize();
    this.ranDry = true;
    throw new ArenaFullError(
      `old versions fill the arena's ${spare} spare nodes: release a snapshot, or allocate with more "spare"`,
    );
  }

  private refuseSize(): never {
    const { nodesPerUpdate } = this.memory.plan;
    throw new RangeError(`an update created or retired more than the ${nodesPerUpdate} nodes of "nodesPerUpdate"`);
  }
}
