import { LONGEST_TIMER } from '../../../checkers/budget.js';
import type { History } from '../../../checkers/history/history.js';
import { optionsAmong, RUN_OPTIONS } from '../../api/known-options.js';
import { type RunOptions, run } from '../../api/run.js';
import { locateSubject } from '../../api/subject-name.js';
import { headerFor } from '../../api/subject-options.js';
import type { RunResult } from '../../report/results.js';
import { CallCounts } from '../../subject/call-counts.js';
import type { LoadedSubject } from '../../subject/load-subject.js';
import { findingOf } from './finding.js';
import type { SearchJob } from './job.js';
import type { Finding } from './outcome.js';
import type { Result } from './signature.js';

const FIRST_OPS = 200;
const GROWTH = 25;
const SHRINK_FACTOR = 4;
const MOST_SHRINKING_MILLISECONDS = 10_000;
const LEAST_SEARCH_MILLISECONDS = 2000;

/** A job's options are also for the search that follows a failure. */
const runOnce = (job: SearchJob, options: RunOptions): Promise<RunResult> =>
  run(job.subject, optionsAmong(options, RUN_OPTIONS));

/** Nothing, if it is far slower than the shorter run promised, as a fair spin lock is once workers outnumber cores. */
async function runUnlessSlow(job: SearchJob, options: RunOptions): Promise<RunResult | undefined> {
  const signal = AbortSignal.timeout(Math.min(Math.ceil(2 * (job.time + job.hangTimeout)), LONGEST_TIMER));
  try {
    return await runOnce(job, { ...options, signal });
  } catch (error) {
    if (signal.aborted && error === signal.reason) return undefined;
    throw error;
  }
}

/** Starts short, since an operation may take a nanosecond or a second, and grows while there is time. */
export async function runGrowing(
  job: SearchJob,
  options: RunOptions,
): Promise<{ last: RunResult; totals: Pick<RunResult, 'operations' | 'called'> }> {
  let ops = Math.min(FIRST_OPS, job.ops);
  let last = await runOnce(job, { ...options, ops });
  let { operations } = last;
  const called = new CallCounts();
  called.addAll(last.called);
  // The time that workers take to start is left out, or a subject that is slow to load would never get a long run.
  for (let left = job.time; last.verdict === 'linearizable' && ops < job.ops; ) {
    const spent = last.milliseconds.recording + last.milliseconds.checking + 1;
    left -= spent;
    const next = Math.min(job.ops, GROWTH * ops, Math.floor((ops * left) / spent));
    const longer = next >= Math.min(2 * ops, job.ops) && (await runUnlessSlow(job, { ...options, ops: next }));
    if (!longer) break;
    [ops, last, operations] = [next, longer, operations + longer.operations];
    called.addAll(longer.called);
  }
  return { last, totals: { operations, called: called.toJSON() } };
}

/** Without a schedule, a shorter run is kept only if it fails twice in a row: it must still fail under `replay`. */
async function shorterRun(job: SearchJob, options: RunOptions, found: RunResult): Promise<RunResult> {
  const deadline = performance.now() + MOST_SHRINKING_MILLISECONDS;
  let best = found;
  while (best.operations >= SHRINK_FACTOR * found.workers && performance.now() < deadline) {
    const again = (): Promise<RunResult> =>
      runOnce(job, { ...options, ops: Math.ceil(best.operations / SHRINK_FACTOR) });
    const first = await again();
    if (first.reason !== found.reason || (await again()).reason !== found.reason) break;
    best = first;
  }
  return best;
}

/** The failure of free-running workers with an exact schedule if one can be found, and otherwise at least shorter. */
export async function shrinkRun(
  job: SearchJob,
  subject: LoadedSubject,
  options: RunOptions,
  found: RunResult,
): Promise<Finding[]> {
  const { replayRun } = await import('../../api/replay-run.js');
  const history = found.evidence?.history as History;
  const header = headerFor(locateSubject(job.subject), subject, undefined);
  const time = Math.max(job.time, LEAST_SEARCH_MILLISECONDS);
  const replayed: Result = await replayRun(
    { subject, saved: history.header, header, seed: job.seed, time },
    history,
    options,
  );
  const exact = replayed.verdict === 'violation' && replayed.trace ? [findingOf(replayed, job, 'shrunk')] : [];
  if (exact[0]?.reason === found.reason) return exact;
  return [...exact, findingOf(await shorterRun(job, options, found), job, 'recorded')];
}
