import type { Argv, Options } from 'yargs';
import { InputError } from '../../checkers/input-error.js';
import { type ExploreOptions, explore, MAX_OPS_PER_WORKER } from '../api/explore.js';
import { EXPLORE_OPTIONS, optionsAmong } from '../api/known-options.js';
import { keepFailure } from '../api/save-history.js';
import { MAX_EXPLORED_WORKERS } from '../explore/process-set.js';
import { STRATEGIES, type Strategy } from '../explore/strategies/portfolio.js';
import { exploreText } from '../report/explore-text.js';
import { countText } from '../report/phrases.js';
import { replayCommand } from '../report/replay-command.js';
import type { Report } from '../report/report.js';
import type { ExploreResult } from '../report/results.js';
import { type AsyncFlags, asyncFlags } from './async-flags.js';
import type { ExitCode } from './exit-code.js';
import { durationFlag, integerFlag, textFlag } from './flags.js';
import { Reporter } from './reporter.js';
import {
  hostingSubjects,
  keysFlag,
  type ScheduleFlags,
  type SubjectFlags,
  scheduleFlags,
  seedFlag,
} from './subject-command.js';
import { withVerdictFlags } from './verdict-flags.js';

export interface ExploreFlags extends SubjectFlags, ScheduleFlags, AsyncFlags {
  schedules?: number;
  strategy?: Strategy;
  preemptions?: number;
  scenario?: string;
}

export const builder = (yargs: Argv): Argv<unknown> => withExploreFlags(yargs, {});

/** `own` adds to them, or takes their place. */
export function withExploreFlags(yargs: Argv, own: Record<string, Options>): Argv<unknown> {
  return withVerdictFlags(
    yargs.positional('subject', { type: 'string', describe: "A module's path, or a built-in name" }).options({
      workers: integerFlag('workers', 'How many worker threads (default: 3, at times 4)', 1, MAX_EXPLORED_WORKERS),
      ops: integerFlag('ops', 'The most operations for each worker (default: 6, at times 15)', 1, MAX_OPS_PER_WORKER),
      keys: keysFlag(4),
      seed: seedFlag,
      time: durationFlag('time', 'How long to search (default: 10s, or no limit with --schedules)'),
      schedules: integerFlag('schedules', 'The most schedules to try', 1),
      strategy: textFlag(`How schedules are chosen: ${STRATEGIES.join(', ')} (default: mixed)`),
      preemptions: integerFlag('preemptions', 'The bound on an enumeration (default: 2)', 0, 1000),
      scenario: textFlag('Only these calls, as JSON: [[{"f":"push","args":[1]}],[{"f":"pop"}]]'),
      out: textFlag('Write a failure here (default: to linpoint-failures/)'),
      ...scheduleFlags,
      ...asyncFlags,
      ...own,
    }),
  );
}

export function parsedScenario(text: string | undefined): ExploreOptions['scenario'] {
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch (error) {
    throw new InputError(`--scenario must be JSON: ${(error as Error).message}`);
  }
}

async function exploreReport(subject: string, flags: ExploreFlags, reporter: Reporter): Promise<Report> {
  const started = performance.now();
  const result = await explore(subject, {
    ...optionsAmong(flags, EXPLORE_OPTIONS),
    scenario: parsedScenario(flags.scenario),
    onProgress: ({ stage, schedules }) =>
      reporter.progress.show(() => `${stage} ${subject}: ${countText(schedules, 'schedule')}`),
  });
  return reportOf(result, exploreText, flags, started);
}

/** Saves a failure first, since the text says where. */
export function reportOf<Result extends ExploreResult>(
  result: Result,
  textOf: (result: Result) => string,
  flags: ExploreFlags,
  started: number,
): Report {
  keepFailure(result);
  const command = result.file === undefined ? undefined : replayCommand(result.file, { maxSteps: flags.maxSteps });
  const milliseconds = performance.now() - started;
  return {
    name: result.subject,
    answer: result,
    text: textOf(result),
    command,
    milliseconds,
    evidence: result.evidence,
  };
}

export function handler(flags: ExploreFlags): Promise<ExitCode> {
  const { subject } = flags;
  if (subject === undefined)
    throw new InputError("name a subject to explore: a module's path, or a built-in such as treap");
  return hostingSubjects(async () => {
    const reporter = new Reporter(flags);
    await reporter.addFrom(() => exploreReport(subject, flags, reporter), subject, 'subject');
    return reporter.finish();
  });
}
