/** The paper's model of a machine and a tree. A load from the cache costs 1. */
export interface ModelSize {
  /** N: the leaves of a balanced external tree. */
  readonly keys: number;
  /** M: the nodes that fit in each process's cache. */
  readonly cache: number;
  /** R: the cost of a load that misses. */
  readonly missCost: number;
}

/** The paper's cost of a sequential update: the top log M levels are cached, and the others are not. */
export function predictedSequentialCost({ keys, cache, missCost }: ModelSize): number {
  return Math.log2(cache) + missCost * (Math.log2(keys) - Math.log2(cache));
}

/** The paper's speed-up: each update makes one attempt that always misses, and P - 1 that miss twice. */
export function predictedSpeedup(size: ModelSize, processes: number): number {
  const levels = Math.log2(size.keys);
  const update = size.missCost * levels + (processes - 1) * (2 * size.missCost + levels - 2);
  return (processes * predictedSequentialCost(size)) / update;
}
