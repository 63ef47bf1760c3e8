import { NIL } from './arena.js';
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

/** The nodes that one attempt at an update has created and retired. */
export class NodeDraft implements Draft {
  createdCount = 0;
  retiredCount = 0;
  private number = 0;
  private readonly created: number[] = [];
  private readonly retired: number[] = [];
  private readonly words: Int32Array;
  private readonly bornAt: Float64Array;
  private readonly nodeShift: number;

  constructor(
    private readonly memory: Memory,
    private readonly reclaimer: Reclaimer,
  ) {
    this.words = memory.words;
    this.bornAt = memory.bornAt;
    this.nodeShift = memory.plan.nodeShift;
  }

  create(): number {
    const node = this.reclaimer.allocate();
    if (node === NIL) {
      throw new ArenaFullError(
        `old versions fill the arena's ${this.memory.plan.spare} spare nodes: ` +
          'release a snapshot, or allocate with more "spare"',
      );
    }
    this.created[this.createdCount++] = node;
    return node;
  }

  copy(node: number): number {
    const { words } = this;
    const copy = this.create();
    for (let field = (1 << this.nodeShift) - 1; field >= 0; field--) words[copy + field] = words[node + field];
    this.retire(node);
    return copy;
  }

  retire(node: number): void {
    this.retired[this.retiredCount++] = node;
  }

  /** Dates the created nodes, before they are published as version `number`. */
  stamp(number: number): void {
    this.number = number;
    for (let i = 0; i < this.createdCount; i++) this.bornAt[this.created[i] >> this.nodeShift] = number;
  }

  /** Ends a draft that was published under its stamp. */
  settle(): void {
    this.createdCount = 0;
    for (let i = 0; i < this.retiredCount; i++) this.reclaimer.retire(this.retired[i], this.number);
    this.retiredCount = 0;
  }

  /** Ends a draft that was not published. Nobody has seen its nodes, so they are free at once. */
  discard(): void {
    while (this.createdCount > 0) this.reclaimer.release(this.created[--this.createdCount]);
    this.retiredCount = 0;
  }
}
