import type { Evidence } from '../report/report.js';
import type { SubjectResult } from '../report/results.js';

/** @internal Attaches the evidence so that it stays out of JSON, and out of a test runner's diffs. */
export function withEvidence<Result extends SubjectResult>(result: Result, evidence: Evidence | undefined): Result {
  const defined = Object.fromEntries(Object.entries(result).filter(([, value]) => value !== undefined)) as Result;
  return Object.defineProperty(defined, 'evidence', { value: evidence, enumerable: false });
}
