import type { Race } from '../../explore/trace/trace.js';

/**
 * - `shrunk`: small, and with its exact schedule.
 * - `unshrunk`: with its schedule, as it was found.
 * - `recorded`: from free-running workers, so without one.
 */
export const FORMS = ['shrunk', 'unshrunk', 'recorded'] as const;

/** A violation, or the history that led up to a hang. */
export interface Finding {
  reason: string;
  form: (typeof FORMS)[number];
  /** The same for repeats of one bug, as far as that can be told. */
  signature: string;
  /** The seed of the job that found it. */
  job?: number;
  operations: number;
  /** The text of its file. A saved failure that fails again needs none. */
  history?: string;
  /** What `--json` prints of such a result. It is text because values may be 64-bit integers. */
  answer: string;
  /** What went wrong, as paragraphs of lines. */
  story: string[][];
}

/**
 * - `passed`, `failed`: with a verdict.
 * - `undecided`: a check ran out of time or memory.
 * - `lost`: the subject hung, crashed its process or ate its memory.
 * - `unexplorable`: `explore` cannot control the subject.
 * - `refused`: bad input, such as a subject that does not load.
 * - `declined`: a queue's worker would not take it.
 * - `fault`: a fault in linpoint.
 * - `stopped`: the campaign ended first.
 */
export const ENDINGS = [
  'passed',
  'failed',
  'undecided',
  'lost',
  'unexplorable',
  'refused',
  'declined',
  'fault',
  'stopped',
] as const;

/** What came of a job, as plain JSON. */
export interface Outcome {
  ending: (typeof ENDINGS)[number];
  /** Set if the job was to be a run, and its subject can only be explored. */
  exploredInstead?: boolean;
  /** Of a job that is undecided or lost. */
  reason?: 'timeout' | 'memory' | 'hang' | 'crash';
  message?: string;
  /** Of a job that is declined: whether every worker has now declined the subject. */
  unanimous?: boolean;
  findings: Finding[];
  schedules: number;
  operations: number;
  called?: Record<string, number>;
  races: Race[];
  warnings: string[];
  milliseconds: number;
}

export function outcomeOf(ending: Outcome['ending'], fields: Partial<Outcome> = {}): Outcome {
  return { findings: [], schedules: 0, operations: 0, races: [], warnings: [], milliseconds: 0, ...fields, ending };
}

export interface JobHooks {
  /** Ends the job at once. */
  signal: AbortSignal;
  /** Gets a failure as soon as it is found, in case the job does not live to shrink it. */
  onFinding: (finding: Finding) => void;
}
