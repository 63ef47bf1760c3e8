import { join, parse } from 'node:path';
import type { Argv } from 'yargs';
import { InputError } from '../../checkers/input-error.js';
import { optionsAmong, REPLAY_OPTIONS } from '../api/known-options.js';
import { replay, saveNewFailure } from '../api/replay.js';
import { FAILURES_FOLDER, freePath } from '../api/save-history.js';
import { savedFailuresIn } from '../api/saved-failures.js';
import { replayCommand } from '../report/replay-command.js';
import { replayText } from '../report/replay-text.js';
import type { Report } from '../report/report.js';
import { type AsyncFlags, asyncFlags } from './async-flags.js';
import type { ExitCode } from './exit-code.js';
import { durationFlag, textFlag } from './flags.js';
import { Reporter, type VerdictFlags } from './reporter.js';
import { hostingSubjects, type ScheduleFlags, scheduleFlags } from './subject-command.js';
import { withVerdictFlags } from './verdict-flags.js';

interface ReplayFlags extends VerdictFlags, ScheduleFlags, AsyncFlags {
  files?: string[];
  subject?: string;
  out?: string;
}

export function builder(yargs: Argv): Argv<unknown> {
  return withVerdictFlags(
    yargs.positional('files', { type: 'string', describe: 'Saved failures, or folders of them' }).options({
      subject: textFlag('Use this subject, not the one that the file names'),
      time: durationFlag('time', 'How long to search, if a failure does not come again at once (default: 5s)'),
      out: textFlag('Write a new failure here (default: one with a schedule, to linpoint-failures/)'),
      ...scheduleFlags,
      ...asyncFlags,
    }),
  );
}

async function replayReport(file: string, flags: ReplayFlags): Promise<Report> {
  if (/\.[cm]?[jt]s$/.test(file)) {
    throw new InputError(
      'replay takes saved failures, as in "linpoint replay linpoint-failures". They name their subject.',
    );
  }
  const started = performance.now();
  const result = await replay(file, optionsAmong(flags, REPLAY_OPTIONS));
  if (flags.out === undefined && result.trace && result.evidence) {
    const stem = `${parse(file).name.replace(/-replayed(-\d+)?$/, '')}-replayed`;
    saveNewFailure(result, freePath(join(FAILURES_FOLDER, stem), result.evidence.history));
  }
  const { verdict, savedTo, evidence } = result;
  const command = savedTo ? replayCommand(savedTo, { maxSteps: flags.maxSteps }) : replayCommand(file, flags);
  const milliseconds = performance.now() - started;
  return {
    name: file,
    answer: result,
    text: replayText(result),
    command: verdict === 'violation' ? command : undefined,
    milliseconds,
    evidence,
  };
}

export function handler(flags: ReplayFlags): Promise<ExitCode> {
  if (!flags.files?.length) throw new InputError('name a saved failure to replay, or a folder of them');
  const files = flags.files.flatMap(savedFailuresIn);
  if (flags.out !== undefined && files.length > 1) throw new InputError('--out takes one failure, so replay one file');
  return hostingSubjects(async () => {
    const reporter = new Reporter(flags);
    if (files.length === 0) reporter.note(`There are no saved failures (*.jsonl) in ${flags.files?.join(', ')}.`);
    for (const file of files) await reporter.addFrom(() => replayReport(file, flags), file);
    return reporter.finish();
  });
}
