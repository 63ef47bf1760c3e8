import type { Header } from '../../checkers/history/operation.js';
import { Explorer } from '../explore/explorer.js';
import { savedContext, savedJob } from '../explore/saved-schedule.js';
import type { ReplayResult } from '../report/results.js';
import { type LoadedSubject, workersFor } from '../subject/load-subject.js';
import { failureOf, passOf, settingsFrom } from './exploration.js';
import type { ReplayOptions } from './replay.js';
import { withEvidence } from './with-evidence.js';

const SAMPLES = 1000;
const MOST_ENUMERATED = 10_000;

/** @internal What both kinds of replay are given. */
export interface SavedFailure {
  subject: LoadedSubject;
  saved: Header;
  /** The start of the header for a failure that is found now. */
  header: Header;
  seed: number;
  time: number;
}

/** @internal Follows a saved schedule. If that passes, the bug may only have moved, so other schedules are tried too. */
export function replaySchedule(
  { subject, saved, header, seed, time }: SavedFailure,
  options: ReplayOptions,
): Promise<ReplayResult> {
  const context = savedContext(saved);
  const { job, fingerprint } = savedJob(saved);
  const workers = workersFor(subject, context.processes, 0);
  const lockFree = options.lockFree || saved.reason === 'blocking';
  const failOnRace = options.failOnRace || saved.reason === 'race';
  return Explorer.with(subject, context, settingsFrom({ ...options, lockFree, failOnRace }, seed), async (explorer) => {
    const { scenario, random } = job;
    explorer.requireCallable(scenario);
    const { execution, failure } = await explorer.examine(job);
    const fits = execution.fingerprint() === fingerprint;
    if (failure) {
      const found = await failureOf(explorer, failure, header);
      return withEvidence({ ...found, workers, schedules: 1, fits, replayed: 'saved-schedule' }, found.evidence);
    }
    const preemptions = Math.max(2, execution.preemptions());
    const hunt = { scenario, random, preemptions, deadline: performance.now() + time };
    const other =
      (await explorer.hunt({ ...hunt, strategy: 'pct', schedules: SAMPLES })) ??
      (await explorer.hunt({ ...hunt, strategy: 'random', schedules: SAMPLES / 2 })) ??
      (await explorer.hunt({ ...hunt, strategy: 'exhaustive', schedules: MOST_ENUMERATED }));
    const found = other ? await failureOf(explorer, await explorer.conclude(other), header) : await passOf(explorer);
    const replayed = other ? 'other-schedule' : 'not-reproduced';
    return withEvidence({ ...found, workers, schedules: 1 + found.schedules, fits, replayed }, found.evidence);
  });
}
