import { InputError } from '../../checkers/input-error.js';
import type { Verdict } from '../report/report.js';
import type { KeptFailure } from './folder/failure-store.js';
import type { Incident, Tally } from './tally.js';

const isRough = ({ finding }: KeptFailure): number => Number(finding.form !== 'shrunk');

/** The easiest to read comes first. */
export function failuresOf({ store }: Tally): KeptFailure[] {
  return store.kept.toSorted((a, b) => isRough(a) - isRough(b) || a.finding.operations - b.finding.operations);
}

export function verdictOf(tally: Tally): { verdict: Verdict; reason?: string } {
  const [failure] = failuresOf(tally);
  if (failure) return { verdict: 'violation', reason: failure.finding.reason };
  const { decided, replays } = tally;
  const incidents = [...tally.incidents.values()];
  // A hang or a crash may be the very bug that is looked for. A check that gave up is only a sample not taken.
  const lost = incidents.find(({ ending }) => ending === 'lost');
  if (lost) return { verdict: 'unknown', reason: lost.reason };
  if (decided.run + decided.explore > 0 && replays.waiting + replays.undecided === 0)
    return { verdict: 'linearizable' };
  return { verdict: 'unknown', reason: incidents.find(({ reason }) => reason)?.reason ?? 'timeout' };
}

function errorOf({ ending, message, job }: Incident): Error {
  if (ending === 'fault') return Object.assign(new Error(message.split('\n')[0]), { stack: message });
  if (job.kind === 'replay') return new InputError(`cannot replay ${job.file}: ${message}`);
  return new InputError(message);
}

/** What stands in the place of a verdict: a fault of ours, or a subject or saved failure that cannot be run. */
export function obstacleOf(tally: Tally): Error | undefined {
  const incidents = [...tally.incidents.values()];
  const refusals = incidents.filter(({ ending }) => ending === 'refused');
  const obstacle =
    incidents.find(({ ending }) => ending === 'fault') ??
    (tally.totals.jobs === 0 ? refusals.find(({ job }) => job.kind !== 'replay') : undefined) ??
    refusals.find(({ job }) => job.kind === 'replay');
  return obstacle && errorOf(obstacle);
}
