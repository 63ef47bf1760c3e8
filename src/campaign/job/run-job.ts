import type { History } from '../../../checkers/history/history.js';
import { type RunOptions, type RunResult, run } from '../../api/run.js';
import { locateSubject } from '../../api/subject-name.js';
import { headerFor } from '../../api/subject-options.js';
import type { LoadedSubject } from '../../record/load-subject.js';
import { findingOf } from './finding.js';
import type { SearchJob } from './job.js';
import type { Finding } from './outcome.js';
import type { Result } from './signature.js';

const FIRST_OPS = 200;
const GROWTH = 25;
const SHRINK_FACTOR = 4;
const MOST_SHRINKING_MILLISECONDS = 10_000;
const LEAST_PINNING_MILLISECONDS = 2000;

/** Starts short, since an operation may take a nanosecond or a second, and grows while there is time. */
export async function runGrowing(job: SearchJob, options: RunOptions): Promise<{ last: RunResult; total: number }> {
  const deadline = performance.now() + job.time;
  for (let ops = Math.min(FIRST_OPS, job.ops), total = 0; ; ) {
    const last = await run(job.subject, { ...options, ops });
    total += last.operations;
    const { recording, checking } = last.milliseconds;
    const left = Math.max(deadline - performance.now(), total === last.operations ? job.time / 2 : 0);
    const next = Math.min(job.ops, GROWTH * ops, Math.floor((ops * left) / (recording + checking + 1)));
    if (last.verdict !== 'linearizable' || next < Math.min(2 * ops, job.ops) || ops === job.ops) return { last, total };
    ops = next;
  }
}

/** Without a schedule, a shorter run is kept only if it fails twice in a row: it must still fail under `replay`. */
async function shorterRun(job: SearchJob, options: RunOptions, found: RunResult): Promise<RunResult> {
  const deadline = performance.now() + MOST_SHRINKING_MILLISECONDS;
  let best = found;
  while (best.operations >= SHRINK_FACTOR * found.workers && performance.now() < deadline) {
    const again = (): Promise<RunResult> =>
      run(job.subject, { ...options, ops: Math.ceil(best.operations / SHRINK_FACTOR) });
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
  const time = Math.max(job.time, LEAST_PINNING_MILLISECONDS);
  const pinned: Result = await replayRun(
    { subject, saved: history.header, header, seed: job.seed, time },
    history,
    options,
  );
  const exact = pinned.verdict === 'violation' && pinned.trace ? [findingOf(pinned, job, 'shrunk')] : [];
  if (exact[0]?.reason === found.reason) return exact;
  return [...exact, findingOf(await shorterRun(job, options, found), job, 'recorded')];
}
