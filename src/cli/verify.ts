import type { Argv } from 'yargs';
import { InputError } from '../../checkers/input-error.js';
import { optionsAmong, VERIFY_OPTIONS } from '../api/known-options.js';
import { LARGEST, verify } from '../api/verify.js';
import { MAX_EXPLORED_WORKERS } from '../explore/process-set.js';
import { boundText } from '../report/claim.js';
import { countText } from '../report/phrases.js';
import type { Report } from '../report/report.js';
import { verifyText } from '../report/verify-text.js';
import type { ExitCode } from './exit-code.js';
import { type ExploreFlags, parsedScenario, reportOf, withExploreFlags } from './explore.js';
import { durationFlag, integerFlag, textFlag } from './flags.js';
import { Reporter } from './reporter.js';
import { hostingSubjects, keysFlag } from './subject-command.js';

interface VerifyFlags extends ExploreFlags {
  setup?: number;
  cores?: number;
}

export function builder(yargs: Argv): Argv<unknown> {
  const raised = 'default: 2; without --workers and --ops, as many as --time allows';
  return withExploreFlags(yargs, {
    workers: integerFlag('workers', `The most workers (${raised})`, 1, MAX_EXPLORED_WORKERS),
    ops: integerFlag('ops', 'The most operations for each worker (default: as for --workers)', 1, LARGEST.ops),
    keys: keysFlag(2),
    setup: integerFlag('setup', 'The most operations that run first, alone (default: 0)', 0, LARGEST.setup),
    time: durationFlag('time', 'Give up after this long (default: no limit, or 10s while raising the bound)'),
    schedules: integerFlag('schedules', 'Give up after this many schedules', 1),
    cores: integerFlag('cores', 'How many cores to use (default: all)', 1, LARGEST.cores),
    strategy: { ...textFlag('Does not limit a proof'), hidden: true },
    preemptions: { ...integerFlag('preemptions', 'Does not limit a proof', 0, 1000), hidden: true },
  });
}

async function verifyReport(subject: string, flags: VerifyFlags, reporter: Reporter): Promise<Report> {
  const started = performance.now();
  const result = await verify(subject, {
    ...optionsAmong(flags, VERIFY_OPTIONS),
    scenario: parsedScenario(flags.scenario),
    onProgress: (progress) =>
      reporter.progress.show(() => {
        const { stage, schedules, bound } = progress();
        const done = bound && stage === 'searching' ? `${boundText(bound)} done, ` : '';
        return `${stage === 'searching' ? 'verifying' : stage} ${subject}: ${done}${countText(schedules, 'schedule')}`;
      }),
  });
  return reportOf(result, verifyText, flags, started);
}

export function handler(flags: VerifyFlags): Promise<ExitCode> {
  const { subject } = flags;
  if (subject === undefined)
    throw new InputError("name a subject to verify: a module's path, or a built-in such as treap");
  return hostingSubjects(async () => {
    const reporter = new Reporter(flags);
    await reporter.addFrom(() => verifyReport(subject, flags, reporter), subject, 'subject');
    return reporter.finish();
  });
}
