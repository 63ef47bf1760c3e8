import { NIL, type SharedArena } from './arena.js';
import { type Memory, viewMemory } from './memory.js';

// The words of `poolCounts`.
const FRESH_BATCHES_TAKEN = 0;
const PARKED_COUNT = 1;
const PARKING_SPAN = 2;

/** A prime above any span, so that stepping by it visits every cell. */
const PROBE_STEP = 2 ** 31 - 1;
const SCATTER = 0x9e3779b1;

/** The top of the free stack is a node in the low half, and against ABA a count of changes in the high half. */
function nodeOf(top: bigint): number {
  return Number(BigInt.asUintN(32, top));
}

function successor(top: bigint, node: number): bigint {
  return BigInt.asUintN(64, (((top >> 32n) + 1n) << 32n) | BigInt(node));
}

/** How many nodes were ever used. */
export function nodesTouched({ buffer, plan }: SharedArena): number {
  const taken = Atomics.load(viewMemory(buffer, plan, 0).poolCounts, FRESH_BATCHES_TAKEN);
  return Math.min(taken, plan.batches) * plan.batch;
}

/**
 * The batches of nodes that no process has in hand. A batch is a chain of exactly `plan.batch` nodes, named by its
 * first. It is fresh (never used, so its memory is untouched), free, or parked (retired, and held by some version
 * when last looked at). Batches move one at a time, so a process that stalls here hides only one from the others.
 */
export class BatchPool {
  constructor(private readonly memory: Memory) {}

  /** Chains the batch of nodes that starts at `nodes[start]`. */
  chain(nodes: Int32Array, start: number): number {
    const { nextInBatch, plan } = this.memory;
    let first = NIL;
    for (let i = start; i < start + plan.batch; i++) {
      const node = nodes[i];
      nextInBatch[node >> plan.nodeShift] = first;
      first = node;
    }
    return first;
  }

  next(node: number): number {
    return this.memory.nextInBatch[node >> this.memory.plan.nodeShift];
  }

  /** Returns the first of a batch of adjacent, unchained nodes, or NIL. */
  takeFresh(): number {
    const { poolCounts, plan } = this.memory;
    // Looking first keeps the count from overflowing in an arena that stays full.
    if (Atomics.load(poolCounts, FRESH_BATCHES_TAKEN) >= plan.batches) return NIL;
    const taken = Atomics.add(poolCounts, FRESH_BATCHES_TAKEN, 1);
    return taken < plan.batches ? (1 + taken * plan.batch) << plan.nodeShift : NIL;
  }

  giveFree(batch: number): void {
    const { freeBatches, nextBatch, plan } = this.memory;
    for (;;) {
      const top = Atomics.load(freeBatches, 0);
      Atomics.store(nextBatch, batch >> plan.nodeShift, nodeOf(top));
      if (Atomics.compareExchange(freeBatches, 0, top, successor(top, batch)) === top) return;
    }
  }

  takeFree(): number {
    const { freeBatches, nextBatch, plan } = this.memory;
    for (;;) {
      const top = Atomics.load(freeBatches, 0);
      const batch = nodeOf(top);
      if (batch === NIL) return NIL;
      const below = Atomics.load(nextBatch, batch >> plan.nodeShift);
      if (Atomics.compareExchange(freeBatches, 0, top, successor(top, below)) === top) return batch;
    }
  }

  /** Parked batches lie in the cells below the span. It only grows, and at least half of those cells are empty. */
  parkingSpan(): number {
    const { poolCounts } = this.memory;
    return Atomics.load(poolCounts, PARKED_COUNT) === 0 ? 0 : Atomics.load(poolCounts, PARKING_SPAN);
  }

  park(batch: number): void {
    const { poolCounts, parkedBatches } = this.memory;
    const needed = 2 * (Atomics.add(poolCounts, PARKED_COUNT, 1) + 1);
    let cell = Math.imul(batch, SCATTER) >>> 8;
    for (;;) {
      const span = Atomics.load(poolCounts, PARKING_SPAN);
      if (span < needed) {
        Atomics.compareExchange(poolCounts, PARKING_SPAN, span, needed);
        continue;
      }
      cell = (cell + PROBE_STEP) % span;
      if (Atomics.compareExchange(parkedBatches, cell, NIL, batch) === NIL) return;
    }
  }

  /** Takes the batch in a cell, or returns NIL. */
  unpark(cell: number): number {
    const batch = Atomics.exchange(this.memory.parkedBatches, cell, NIL);
    if (batch !== NIL) Atomics.sub(this.memory.poolCounts, PARKED_COUNT, 1);
    return batch;
  }
}
