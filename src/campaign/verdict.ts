import { InputError } from '../../checkers/input-error.js';
import type { Verdict } from '../report/report.js';
import type { KeptFailure } from './folder/failure-store.js';
import type { SearchJob } from './job/job.js';
import type { SubjectStats } from './subject-stats.js';

const isUnshrunk = ({ finding }: KeptFailure): number => Number(finding.form !== 'shrunk');

/** The easiest to read comes first. */
export function failuresOf({ store }: SubjectStats): KeptFailure[] {
  return store.kept.toSorted((a, b) => isUnshrunk(a) - isUnshrunk(b) || a.finding.operations - b.finding.operations);
}

export function verdictOf(stats: SubjectStats): { verdict: Verdict; reason?: string } {
  const [failure] = failuresOf(stats);
  if (failure) return { verdict: 'violation', reason: failure.finding.reason };
  const { decided, replays } = stats;
  const incidents = [...stats.incidents.values()];
  // A hang or a crash may be the very bug that is looked for. A check that gave up is only a sample not taken.
  const lost = incidents.find(({ ending }) => ending === 'lost');
  if (lost) return { verdict: 'unknown', reason: lost.reason };
  if (decided.run + decided.explore > 0 && replays.waiting + replays.undecided === 0)
    return { verdict: 'linearizable' };
  return { verdict: 'unknown', reason: incidents.find(({ reason }) => reason)?.reason ?? 'timeout' };
}

/** What stands in the place of a verdict: a fault of ours, or a job or saved failure that cannot be run. */
export function errorOf(stats: SubjectStats, commandFor: (job: SearchJob) => string): Error | undefined {
  const incidents = [...stats.incidents.values()];
  const fault = incidents.find(({ ending }) => ending === 'fault');
  if (fault) {
    const { job, message } = fault;
    const repeat = job.kind === 'replay' ? `While replaying ${job.file}` : `To repeat it: ${commandFor(job)}`;
    return Object.assign(new Error(message.split('\n')[0]), { stack: `${message}\n${repeat}` });
  }
  const refusal = incidents.findLast(
    ({ ending }) => ending === 'refused' || (ending === 'declined' && stats.totals.jobs === 0),
  );
  if (!refusal || stats.store.kept.length > 0) return undefined;
  const { job, message } = refusal;
  if (job.kind === 'replay') return new InputError(`cannot replay ${job.file}: ${message}`);
  if (stats.totals.jobs === 0) return new InputError(message);
  return new InputError(
    `${message}\nOther jobs did run. This one asked for ${job.workers} workers and ${job.keys} keys, and --workers, ` +
      `--keys and --ops set the most that a subject can take. To repeat it: ${commandFor(job)}`,
  );
}
