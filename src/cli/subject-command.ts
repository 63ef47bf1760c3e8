import { Console } from 'node:console';
import { MAX_KEYS } from '../api/subject-options.js';
import { closeSubjectsOnInterrupt } from '../host/interruption.js';
import { withWarningsOnce } from '../host/repeated-warnings.js';
import { durationFlag, integerFlag } from './flags.js';
import type { VerdictFlags } from './reporter.js';

const LINGER_MILLISECONDS = 1000;

/** The flags of `run` and `explore`. */
export interface SubjectFlags extends VerdictFlags {
  subject?: string;
  workers?: number;
  ops?: number;
  keys?: number;
  seed?: number;
  out?: string;
  hangTimeout?: number;
}

export const seedFlag = integerFlag('seed', 'Repeats the choices of an earlier run (default: random)');
export const hangTimeoutFlag = durationFlag(
  'hang-timeout',
  'Stop workers that get nowhere for this long (default: 5s)',
);

export const keysFlag = (usual: number) =>
  integerFlag('keys', `Use the keys from 0 to one less than this (default: ${usual})`, 1, MAX_KEYS);

/** Runs a command that loads users' code, which may print, or leave a timer or a socket open. */
export async function hostingSubjects<Result>(command: () => Promise<Result>): Promise<Result> {
  globalThis.console = new Console(process.stderr);
  closeSubjectsOnInterrupt();
  try {
    return await withWarningsOnce(command);
  } finally {
    setTimeout(() => process.stdout.write('', () => process.exit()), LINGER_MILLISECONDS).unref();
  }
}

/** The flags of `explore` and `replay`. */
export interface ScheduleFlags {
  time?: number;
  lockFree?: boolean;
  failOnRace?: boolean;
  maxSteps?: number;
  hangTimeout?: number;
}

export const scheduleFlags = {
  'lock-free': { type: 'boolean', describe: 'Fail if an operation cannot finish while another worker is paused' },
  'fail-on-race': { type: 'boolean', describe: 'Fail on a data race' },
  'max-steps': integerFlag(
    'max-steps',
    'Shared accesses without a return that make a livelock (default: 3000000)',
    100,
  ),
  'hang-timeout': hangTimeoutFlag,
} as const;
