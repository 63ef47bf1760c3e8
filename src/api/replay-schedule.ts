import { fingerprintOf, savedConditions, savedContext, savedSchedule } from '../explore/saved-schedule.js';
import { withExplorer } from '../explore/with-explorer.js';
import type { ReplayResult } from '../report/results.js';
import { workersFor } from '../subject/load-subject.js';
import { failureOf, passOf, settingsFrom } from './exploration.js';
import type { ReplayOptions, SavedFailure } from './replay-options.js';
import { requireAsyncOptions } from './subject-options.js';
import { withEvidence } from './with-evidence.js';

const SAMPLES = 1000;
const MOST_ENUMERATED = 10_000;

/** @internal Follows a saved schedule. If that passes, the bug may only have moved, so other schedules are tried too. */
export function replaySchedule(
  { subject, saved, header, seed, time }: SavedFailure,
  options: ReplayOptions,
): Promise<ReplayResult> {
  const context = savedContext(saved);
  const { schedule, fingerprint } = savedSchedule(saved);
  const workers = workersFor(subject, context.processes, 0);
  const lockFree = options.lockFree || saved.reason === 'blocking';
  const failOnRace = options.failOnRace || saved.reason === 'race';
  requireAsyncOptions(options, subject);
  const conditions = subject.definition.concurrency === 'async' ? savedConditions(saved) : {};
  const { latency = conditions.latency, faults = conditions.faults } = options;
  return withExplorer(
    subject,
    context,
    settingsFrom({ ...options, lockFree, failOnRace, latency, faults }, seed),
    async (explorer) => {
      const { scenario, random } = schedule;
      explorer.requireCallable(scenario);
      const { execution, failure } = await explorer.examine(schedule);
      const fits = fingerprintOf(execution) === fingerprint;
      if (failure) {
        const found = await failureOf(explorer, failure, header);
        return withEvidence({ ...found, workers, schedules: 1, fits, replayed: 'saved-schedule' }, found.evidence);
      }
      const preemptions = Math.max(2, execution.preemptions());
      const bounds = { scenario, random, preemptions, deadline: performance.now() + time };
      const other =
        (await explorer.search({ ...bounds, strategy: 'pct', schedules: SAMPLES })) ??
        (await explorer.search({ ...bounds, strategy: 'random', schedules: SAMPLES / 2 })) ??
        (await explorer.search({ ...bounds, strategy: 'exhaustive', schedules: MOST_ENUMERATED }));
      const found = other ? await failureOf(explorer, await explorer.conclude(other), header) : await passOf(explorer);
      const replayed = other ? 'other-schedule' : 'not-reproduced';
      return withEvidence({ ...found, workers, schedules: 1 + found.schedules, fits, replayed }, found.evidence);
    },
  );
}
