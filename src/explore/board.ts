import { type Job, MAX_EXPLORED_WORKERS } from './schedule.js';

// The board is the scheduler's state, in shared memory. Only the worker that holds the baton touches it, so plain
// accesses will do: passing the baton orders them. The exceptions are the batons themselves, and CANCEL.

/** The index of the job under way, or `OVER`. */
export const JOB = 0;
export const OVER = -1;
/** Set from outside: start no further job. */
export const CANCEL = 1;
export const LOG_LENGTH = 2;
/** Goes up for as long as anything happens. */
export const PULSE = 3;

// From here on, each job starts from zero.
export const FIRST_OF_JOB = 5;
/** Masks of workers: not yet attached; not finished; inside their script; in `Atomics.wait`, with or without end. */
export const UNATTACHED = 5;
export const ALIVE = 6;
export const STARTED = 7;
export const ASLEEP = 8;
export const DOZING = 9;
export const PAUSED = 10;
export const ENDED = 11;
export const POINTS = 12;
export const ATOMIC_POINTS = 13;
export const ACCESS_COUNT = 14;
export const RETURNS = 15;
/** Work done, and times that a worker gave way, since an operation last returned. */
export const STALL = 16;
export const FUTILE_YIELDS = 17;
/** Orders switches and waits. */
export const TICKET = 18;
/** For the policy's own use. */
export const POLICY_STATE = 20;
export const HAS_PAUSED = 21;

const perWorker = (row: number): number => 32 + row * MAX_EXPLORED_WORKERS;

// Rows, with a word for each worker.
export const OP = perWorker(0);
export const STEP = perWorker(1);
/** For the policy's own use. */
export const RANK = perWorker(2);
export const LAST_MOVED = perWorker(3);
/** The word on which it waits, or that it is about to swap. */
export const AT_BUFFER = perWorker(4);
export const AT_OFFSET = perWorker(5);
export const WAIT_TICKET = perWorker(6);
export const AWAITED_VALUE = perWorker(7);
export const END_OF_JOB = perWorker(8);

export const BATON = END_OF_JOB;
export const BOARD_WORDS = perWorker(9);

// The simulated clock, in milliseconds; how much of that passed while a worker that could have moved did not; and a
// row of the times at which waits end.
export const NOW = 0;
export const HELD_BACK = 1;
export const DEADLINE = 2;
export const CLOCK_CELLS = DEADLINE + MAX_EXPLORED_WORKERS;

/** Jobs that the workers go through without a word to the main thread. */
export interface Batch {
  jobs: Job[];
  /** For each job, what `create` returned. */
  instances: unknown[];
  board: Int32Array;
  clock: Float64Array;
  log: Int32Array;
  /** Steps without a return, after which the workers count as stuck. */
  stallLimit: number;
  /** Whether all workers attach before any moves. If `attach` touches no shared memory, each can wait for its turn. */
  attachFirst: boolean;
  /** Whether to free the memory of earlier batches first. */
  collect: boolean;
}
