import { totalmem } from 'node:os';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Budget, type Progress } from '../../checkers/budget.js';
import { InputError } from '../../checkers/input-error.js';

/** The bounds on one check. */
export interface CheckLimits {
  /** In milliseconds. By default there is none. */
  timeout?: number;
  /** In bytes, for the whole process. By default half the machine's memory. */
  maxMemory?: number;
  /** @internal */
  onProgress?: (progress: Progress) => void;
}

const SHARE_OF_MACHINE = 0.5;
/** V8 gives up well before its heap is full: the limit includes the young generation, and tables double as they grow. */
const SHARE_OF_HEAP = 0.7;
const YOUNG_GENERATION = 48 * 2 ** 20;
/** A collection that leaves less room than this would soon be followed by another. */
const HEADROOM_AFTER_COLLECTION = 1.05;

let collectGarbage: (() => void) | undefined;
let defaultLimit: number | undefined;

function fits(bytes: number, limit: number, margin: number): boolean {
  const heap = getHeapStatistics();
  const heapLimit = SHARE_OF_HEAP * (heap.heap_size_limit - YOUNG_GENERATION);
  return margin * (process.memoryUsage.rss() + bytes) <= limit && margin * heap.used_heap_size <= heapLimit;
}

function hasRoom(bytes: number, limit: number): boolean {
  if (fits(bytes, limit, 1)) return true;
  // What an earlier check or key left behind must not count against this one.
  if (!collectGarbage) {
    setFlagsFromString('--expose-gc');
    collectGarbage = runInNewContext('gc') as () => void;
  }
  // Array buffers are freed in the background, and the next collection waits for that.
  collectGarbage();
  collectGarbage();
  return fits(bytes, limit, HEADROOM_AFTER_COLLECTION);
}

/** Starts the clock. */
export function budgetFor({ timeout, maxMemory, onProgress }: CheckLimits = {}): Budget {
  for (const [name, limit] of Object.entries({ timeout, maxMemory })) {
    if (limit === undefined || (typeof limit === 'number' && limit >= 0)) continue;
    throw new InputError(
      `"${name}" must be a number of ${name === 'timeout' ? 'milliseconds' : 'bytes'}, not ${limit}`,
    );
  }
  defaultLimit ??= SHARE_OF_MACHINE * Math.min(totalmem(), process.constrainedMemory() || Infinity);
  const limit = maxMemory ?? defaultLimit;
  return new Budget({ timeout, onProgress, hasRoom: (bytes) => hasRoom(bytes, limit) });
}
