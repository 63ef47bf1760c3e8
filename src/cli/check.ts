import type { Argv } from 'yargs';
import { OutOfBudget } from '../../checkers/budget.js';
import { InputError } from '../../checkers/input-error.js';
import type { ModelSpec } from '../../checkers/models/model.js';
import type { CheckResult } from '../../checkers/verdict.js';
import { loadHistory } from '../formats/load-history.js';
import { checkWithin } from '../host/check.js';
import { budgetFor } from '../host/limits.js';
import { loadModel, toModel } from '../host/resolve-model.js';
import { checkText } from '../report/check-text.js';
import { durationText } from '../report/phrases.js';
import { answerOf, type Evidence, type Report } from '../report/report.js';
import type { ExitCode } from './exit-code.js';
import { integerFlag, textFlag, type VerdictFlags, withVerdictFlags } from './flags.js';
import { Reporter } from './reporter.js';

interface CheckFlags extends VerdictFlags {
  files?: string[];
  model?: string;
  init?: string;
  capacity?: number;
}

export function builder(yargs: Argv): Argv<unknown> {
  return withVerdictFlags(
    yargs.positional('files', { type: 'string', describe: 'Histories; - is standard input' }).options({
      model: textFlag("A built-in model, or your own as ./file.ts (default: the header's)"),
      init: textFlag("The model's first state, as JSON"),
      capacity: integerFlag('capacity', 'The most items that a queue, stack or priority-queue holds'),
    }),
  ).example('$0 check history.jsonl', 'Check a history against the model in its header');
}

async function checkFile(
  file: string,
  spec: ModelSpec | undefined,
  flags: CheckFlags,
  reporter: Reporter,
): Promise<Report> {
  const started = performance.now();
  const budget = budgetFor(reporter.limitsFor(file));
  let result: CheckResult;
  let evidence: Evidence | undefined;
  try {
    const history = await loadHistory(file, { model: spec }, budget);
    const { header } = history;
    const chosen = spec ?? header.model;
    if (chosen === undefined) throw new InputError('name a model with --model');
    const init = flags.init === undefined ? header.init : JSON.parse(flags.init);
    const model = toModel(chosen, { init, capacity: flags.capacity ?? header.capacity });
    result = checkWithin(model, history, budget);
    evidence = { history, model, result };
  } catch (error) {
    if (!(error instanceof OutOfBudget)) throw error;
    result = { verdict: 'unknown', reason: error.reason, operations: 0 };
  }
  const milliseconds = performance.now() - started;
  const text = checkText(file, result, [durationText(milliseconds)]);
  return { name: file, answer: { file, ...answerOf(result) }, text, milliseconds, evidence };
}

export async function handler(flags: CheckFlags): Promise<ExitCode> {
  if (!flags.files?.length) throw new InputError('name a history to check, or - for standard input');
  const spec = flags.model === undefined ? undefined : await loadModel(flags.model);
  const reporter = new Reporter(flags);
  for (const file of flags.files) {
    try {
      reporter.add(await checkFile(file, spec, flags, reporter));
    } catch (error) {
      reporter.addError(file, error);
    }
  }
  return reporter.finish();
}
