import type { CreateContext } from '../subject/subject.js';
import type { ArenaOptions, SharedArena } from '../treap/arena.js';
import { type Parts, standardParts } from '../treap/construction.js';
import { Reclaimer } from '../treap/reclaimer.js';
import { createArena } from './treap-subject.js';

// Some faults make two updates retire the same node. Freeing it twice would tie the tree into a cycle, and the hang
// would hide the wrong answers that the fault is there to show. Those subjects keep every node, as if garbage-collected.

class KeepingReclaimer extends Reclaimer {
  override settle(freeCount: number): void {
    this.freeCount = freeCount;
  }
}

export const partsWithoutReuse: Parts = { ...standardParts, Reclaimer: KeepingReclaimer };

const MOST_SPARE = 2 ** 26;

/** Has room for every operation to copy a path of more than the average length. */
export function createArenaWithoutReuse(context: CreateContext, options: Partial<ArenaOptions> = {}): SharedArena {
  const path = 2 + Math.ceil(2 * Math.log(context.keys + 1));
  return createArena(context, { ...options, spare: Math.min(context.operations * path, MOST_SPARE) });
}
