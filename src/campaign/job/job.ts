import type { Strategy } from '../../explore/strategies/portfolio.js';

/** What the flags say about every job of a campaign. */
export interface JobSettings {
  /** How long a job searches, in milliseconds. Shrinking comes on top. */
  time: number;
  /** These two limit one check. A process that goes far past `maxMemory` is ended. */
  timeout: number;
  maxMemory: number;
  hangTimeout: number;
  lockFree?: boolean;
  failOnRace?: boolean;
  maxSteps?: number;
  /** These two are for the subjects that are async. */
  latency?: number;
  faults?: boolean;
}

export interface JobSubject {
  /** A built-in name, or a path from the working directory. */
  subject: string;
  /** How a saved failure names it. */
  savedAs: string;
}

/** What a seed chooses. */
export interface JobParameters {
  kind: 'run' | 'explore';
  seed: number;
  /** A subject's own `processes` wins. */
  workers: number;
  keys: number;
  /** For `explore` the most for each worker, and for `run` the most in all. */
  ops: number;
  /** Factors on the weights of the model's operations, in the model's order, over and over. */
  mix: number[];
  strategy?: Strategy;
  /** The sizes are left to `explore`, which then gives some scenarios more workers, keys or operations than these. */
  widens?: boolean;
}

export interface SearchJob extends JobSubject, JobParameters, JobSettings {
  /** A job that is slow to start may search for longer than `time`, if it can still end within this. */
  timeLeft: number;
}

export interface ReplayJob extends JobSubject, JobSettings {
  kind: 'replay';
  file: string;
}

/** Plain JSON, and all that a process needs to know in order to do the work. */
export type Job = SearchJob | ReplayJob;
