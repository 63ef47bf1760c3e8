import type { Argv } from 'yargs';
import { durationFlag, isForCi, sizeFlag, textFlag } from './flags.js';
import type { VerdictFlags } from './reporter.js';

export const VERDICT_FLAGS = {
  json: { type: 'boolean', describe: 'Print one JSON object for each file or subject, and nothing else' },
  html: textFlag('Also write the report to this file, as one page that works offline'),
  junit: textFlag('Also write the verdicts to this file, as JUnit XML'),
  timeout: durationFlag('timeout', 'Give up on a check after this long, such as 20s'),
  'max-memory': sizeFlag(
    'max-memory',
    "Give up on a check when the process needs more, such as 4GB (default: half the machine's)",
  ),
} as const;

export function withVerdictFlags<Flags>(yargs: Argv<Flags>): Argv<Flags & VerdictFlags> {
  yargs.middleware(async (parsed) => {
    const flags = parsed as typeof parsed & VerdictFlags;
    flags.outputs = [];
    if (flags.html !== undefined)
      flags.outputs.push(new (await import('./html-output.js')).HtmlOutput(flags.html, flags));
    if (isForCi(flags)) flags.outputs.push(new (await import('./ci-output.js')).CiOutput(flags));
  });
  return yargs.options(VERDICT_FLAGS) as Argv<Flags & VerdictFlags>;
}
