import { availableParallelism, totalmem } from 'node:os';
import type { Job } from './job/job.js';
import { runInChildProcess } from './job/job-process.js';
import type { JobHooks, Outcome } from './job/outcome.js';

/** Where jobs are done: in processes here, or by a queue's workers. */
export interface Runner {
  /** How many jobs it wants at once, for now. */
  readonly capacity: number;
  run(job: Job, hooks: JobHooks): Promise<Outcome>;
}

export const MAX_PARALLEL = 256;
const MOST_MEMORY = 2 * 2 ** 30;

/** A job keeps about two cores busy. With at least two jobs, one that hangs does not hold up the rest. */
export const usualParallel = (): number => Math.max(2, availableParallelism() >> 1);

/** One job's part of half the machine's memory. */
export const memoryShare = (parallel: number): number =>
  Math.floor(Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2 / parallel);

export const usualMemory = (parallel: number): number => Math.min(MOST_MEMORY, memoryShare(parallel));

export const localRunner = (parallel: number): Runner => ({ capacity: parallel, run: runInChildProcess });
