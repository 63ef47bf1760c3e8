import seedrandom from 'seedrandom';
import { type ModelSize, predictedSequentialCost, predictedSpeedup } from './cost-model.js';
import { Machine } from './machine.js';

/** The formula and the simulation, for one number of processes. */
export interface SimulationRow extends ModelSize {
  readonly processes: number;
  readonly predicted: number;
  readonly simulated: number;
  /** 0 if there was no retry, as with one process. */
  readonly missesPerRetry: number;
  /** How many other updates came in between an attempt and its retry. */
  readonly updatesPerRetry: number;
  readonly missesPerFirstAttempt: number;
  readonly missesPerWinningAttempt: number;
  readonly attemptsPerUpdate: number;
  /** The ticks that a sequential update takes, by the formula and in the simulation. */
  readonly predictedSequentialCost: number;
  readonly simulatedSequentialCost: number;
}

const MEASURED_UPDATES = 10_000;

/**
 * Paths to uniformly random leaves of a balanced external tree, numbered as a binary heap is. An update loads the
 * log N routing nodes above its leaf, and writes a new leaf.
 */
function randomPaths(keys: number, seed: number): () => number[] {
  const random = seedrandom.alea(String(seed));
  return () => {
    const leaf = keys + Math.floor(random() * keys);
    const path: number[] = [];
    for (let above = 31 - Math.clz32(leaf); above > 0; above--) path.push(leaf >> above);
    return path;
  };
}

function warmMachine(size: ModelSize, processes: number, copiesPaths: boolean, seed: number): Machine {
  const { keys, cache, missCost } = size;
  const nextPath = randomPaths(keys, seed);
  const machine = new Machine({ processes, cache, missCost, positions: keys, copiesPaths, nextPath });
  const stride = Math.max(1000, 4 * processes);
  // In place, a cache as large as the tree never fills.
  for (let updates = 0; updates < 4 * cache && !machine.cachesAreFull(); updates += stride) machine.run(stride);
  machine.run(stride);
  return machine;
}

/** Yields a row for each number of processes, as soon as it is known. */
export function* simulate(size: ModelSize, counts: readonly number[], seed: number): Generator<SimulationRow> {
  const { keys, cache, missCost } = size;
  const sequentialCost = warmMachine(size, 1, false, seed).run(MEASURED_UPDATES).ticks / MEASURED_UPDATES;
  for (const processes of counts) {
    const period = warmMachine(size, processes, true, seed).run(MEASURED_UPDATES);
    yield {
      processes,
      predicted: predictedSpeedup(size, processes),
      simulated: (sequentialCost * MEASURED_UPDATES) / period.ticks,
      missesPerRetry: period.retries.average(),
      updatesPerRetry: period.missedUpdates / Math.max(1, period.retries.count),
      missesPerFirstAttempt: period.firstAttempts.average(),
      missesPerWinningAttempt: period.winners.average(),
      attemptsPerUpdate: (period.firstAttempts.count + period.retries.count) / MEASURED_UPDATES,
      predictedSequentialCost: predictedSequentialCost(size),
      simulatedSequentialCost: sequentialCost,
      keys,
      cache,
      missCost,
    };
  }
}

/** Up to four smaller trees, in ascending order. The cache keeps the same share of the levels, as the paper's does. */
export function smallerSizes({ keys, cache, missCost }: ModelSize): ModelSize[] {
  const share = Math.log2(cache) / Math.log2(keys);
  const levels = [12, 9, 6, 3].map((fewer) => Math.round(Math.log2(keys)) - fewer).filter((count) => count >= 2);
  return levels.map((count) => ({ keys: 2 ** count, cache: Math.round(2 ** (count * share)), missCost }));
}
