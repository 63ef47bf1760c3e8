import type { History } from '../../checkers/history/history.js';
import type { Operation } from '../../checkers/history/operation.js';
import type { Model } from '../../checkers/models/model.js';
import type { CheckResult } from '../../checkers/verdict.js';
import type { Thrown } from '../record/thrown.js';

/** Why a subject failed, or why it is undecided. */
export type Reason =
  'not-linearizable' | 'exception' | 'deadlock' | 'livelock' | 'blocking' | 'race' | 'timeout' | 'memory' | 'hang';

/** What a worker threw. */
export interface Exception extends Thrown {
  process: number;
  /** The operation that threw, if it was one. */
  f?: string;
  args?: readonly unknown[];
}

/** What `run`, `explore` and `replay` all tell. */
export interface SubjectResult {
  verdict: 'linearizable' | 'violation' | 'unknown';
  reason?: Reason;
  /** The built-in name, or the path from the working directory. */
  subject?: string;
  seed?: number;
  workers?: number;
  /** How many operations were checked. */
  operations: number;
  /** The operation whose return ends the shortest prefix that is not linearizable. */
  culprit?: Operation;
  /** A short list of the history's operations that shows the violation. */
  counterexample?: Operation[];
  exception?: Exception;
  /** The operations that never returned. Their outcome is unknown. */
  unfinished?: Operation[];
  /** The history that was written, or read. */
  file?: string;
  /** What the reader should know beside the verdict, as sentences. */
  warnings: string[];
  /** @internal The history's header holds all that `replay` needs, so `writeHistory(path, history)` saves a failure. */
  evidence?: Evidence;
}

/** @internal */
export interface Evidence {
  history: History;
  model: Model;
  result: CheckResult;
}

/** @internal Attaches the evidence so that it stays out of JSON, and out of a test runner's diffs. */
export function withEvidence<Result extends SubjectResult>(result: Result, evidence: Evidence | undefined): Result {
  const defined = Object.fromEntries(Object.entries(result).filter(([, value]) => value !== undefined)) as Result;
  return Object.defineProperty(defined, 'evidence', { value: evidence, enumerable: false });
}
