import type { Argv } from 'yargs';
import { InputError } from '../../checkers/input-error.js';
import { HANG_TIMEOUT } from '../api/subject-options.js';
import type { JobSettings, SearchJob } from '../campaign/job/job.js';
import type { Caps, Shard } from '../campaign/job/parameters.js';
import { MAX_PARALLEL, usualMemory } from '../campaign/runner.js';
import { linpointCommand } from '../report/safe-text.js';
import { type AsyncFlags, asyncFlags } from './async-flags.js';
import { durationFlag, integerFlag, lastOf, sizeFlag, textFlag } from './flags.js';
import type { VerdictFlags } from './reporter.js';
import { type ScheduleFlags, scheduleFlags } from './subject-command.js';
import { withVerdictFlags } from './verdict-flags.js';

export interface FuzzFlags extends VerdictFlags, ScheduleFlags, AsyncFlags, Caps {
  subjects?: string[];
  dir?: string;
  seed?: number;
  shard?: Shard;
  queue?: string;
  parallel?: number;
  maxJobs?: number;
  onlyJob?: number;
}

export const USUAL_FOLDER = 'linpoint-campaign';
const USUAL_TIME = 60_000;
const CHECK_TIMEOUT = 5000;
const MAX_SHARDS = 10_000;
/** Starting a job's process and workers takes a good part of a second. Short jobs vary more, and end on time. */
const JOB_MILLISECONDS = { least: 1000, most: 5000 };
const LEAST_JOBS_EACH = 16;

function shardOf(text: string): Shard {
  const [index, count] = (/^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= MAX_SHARDS) return { index, count };
  throw new InputError(`--shard needs K/N, with K from 1 to N and N up to ${MAX_SHARDS}, such as 2/4, not "${text}".`);
}

export const parallelFlag = integerFlag(
  'parallel',
  'How many jobs run at once here (default: half the cores, and at least 2)',
  1,
  MAX_PARALLEL,
);

export function withFuzzFlags(yargs: Argv): Argv<unknown> {
  return withVerdictFlags(
    yargs.positional('subjects', { type: 'string', describe: "Modules' paths, or built-in names" }).options({
      time: durationFlag('time', 'How long the campaign lasts (default: 1m, or no limit with --max-jobs)'),
      dir: textFlag(`Where failures are kept, and the campaign resumes from (default: ${USUAL_FOLDER})`),
      seed: integerFlag('seed', 'Chooses the jobs. If the folder has used it, the next is taken (default: random)'),
      shard: { ...textFlag('Do only part K of N, such as 2/4'), coerce: (typed) => shardOf(lastOf(typed)) },
      queue: textFlag('Send the jobs to "linpoint worker" processes, through this Redis URL'),
      parallel: parallelFlag,
      'max-jobs': integerFlag('max-jobs', 'The most jobs for each subject', 1),
      'only-job': integerFlag('only-job', 'Do just the job with this seed, as a summary names it'),
      workers: integerFlag('workers', 'The most worker threads in a job (default: 8)', 1),
      keys: integerFlag('keys', 'The most keys in a job (default: 64)', 1),
      ops: integerFlag('ops', 'The most operations in a job, for all workers together (default: 100000)', 1),
      ...scheduleFlags,
      ...asyncFlags,
    }),
  ).options({
    timeout: durationFlag('timeout', 'Give up on a check after this long (default: 5s)'),
    'max-memory': sizeFlag('max-memory', 'Give up on a check when its job needs more (default: up to 2GB)'),
  });
}

export function timeOf({ time, maxJobs, onlyJob }: FuzzFlags): number {
  return time ?? (maxJobs === undefined && onlyJob === undefined ? USUAL_TIME : Infinity);
}

export function settingsOf(flags: FuzzFlags, subjects: number, parallel: number): JobSettings {
  const { timeout = CHECK_TIMEOUT, maxMemory = usualMemory(parallel), hangTimeout = HANG_TIMEOUT } = flags;
  const { lockFree, failOnRace, maxSteps, maxJobs, latency, faults } = flags;
  const fair = maxJobs === undefined ? (timeOf(flags) * parallel) / (subjects * LEAST_JOBS_EACH) : 0;
  const time = Math.min(Math.max(fair, JOB_MILLISECONDS.least), JOB_MILLISECONDS.most);
  return { time, timeout, maxMemory, hangTimeout, lockFree, failOnRace, maxSteps, latency, faults };
}

/** The command that does one job again, with every flag that shaped it. */
export function jobCommand(job: Pick<SearchJob, 'subject' | 'seed'>, flags: FuzzFlags): string {
  const { dir, workers, keys, ops, maxSteps, timeout, hangTimeout, maxMemory, latency } = flags;
  const values = {
    'only-job': job.seed,
    dir,
    workers,
    keys,
    ops,
    'max-steps': maxSteps,
    timeout: timeout && `${timeout}ms`,
    'hang-timeout': hangTimeout && `${hangTimeout}ms`,
    latency: latency === undefined ? undefined : `${latency}ms`,
    'max-memory': maxMemory && `${maxMemory / 2 ** 20}MB`,
  };
  const given = Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [`--${name}`, value]));
  const wanted = { '--lock-free': flags.lockFree, '--fail-on-race': flags.failOnRace, '--faults': flags.faults };
  const switches = Object.entries(wanted).flatMap(([name, isOn]) => (isOn ? name : []));
  return linpointCommand(['fuzz', job.subject, ...given, ...switches]);
}
