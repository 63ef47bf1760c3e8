import type { MessagePort } from 'node:worker_threads';
import type { Methods } from '../subject/attachment.js';
import type { Thrown } from '../subject/thrown.js';
import type { WorkerSetup } from '../workers/worker-setup.js';
import type { Script } from './script.js';

// The words that all workers of a run share, each on a cache line of its own.
export const CLOCK = 0;
export const ARRIVED = 32;
/** 0, or one more than the first process that threw. */
export const STOP = 64;
export const FINISHED = 96;
export const HEARTBEAT = 128;
export const CONTROL_WORDS = 160;

export interface Setup extends WorkerSetup {
  control: Int32Array;
  /** Takes each new array of results. Unlike the worker's own port, it can be drained after the worker has died. */
  resultsPort: MessagePort;
}

export type Request =
  | { kind: 'attach'; shared: unknown }
  /** `times` takes each operation's call and return, from 1; 0 is "not yet". */
  | { kind: 'perform'; script: Script; times: Int32Array }
  | { kind: 'close' };

export interface Answer {
  methods?: Methods;
  thrown?: Thrown;
}
