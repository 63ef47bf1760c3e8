import { existsSync } from 'node:fs';
import type { Argv } from 'yargs';
import { OutOfBudget } from '../../checkers/budget.js';
import type { Header } from '../../checkers/history/operation.js';
import { InputError } from '../../checkers/input-error.js';
import { isBuiltInModel } from '../../checkers/models/built-in.js';
import type { CheckResult } from '../../checkers/verdict.js';
import { loadHistory } from '../formats/load-history.js';
import { once } from '../formats/once.js';
import { checkWithin } from '../host/check.js';
import { budgetFor } from '../host/limits.js';
import { checkText } from '../report/check-text.js';
import { countText, durationText } from '../report/phrases.js';
import { answerOf, type Evidence, type Report } from '../report/report.js';
import { safeLine } from '../report/safe-text.js';
import type { ExitCode } from './exit-code.js';
import { type HistoryFlags, HistorySettings, historiesAt, withHistoryFlags } from './history-flags.js';
import { Reporter, type VerdictFlags } from './reporter.js';
import { withVerdictFlags } from './verdict-flags.js';

interface CheckFlags extends VerdictFlags, HistoryFlags {
  files?: string[];
}

const MOST_SKIPPED_NAMED = 5;
const NOT_IN_HISTORY = ['exception', 'deadlock', 'livelock', 'blocking', 'race', 'hang'];

const loadHints = once(() => import('./hints.js'));

export function builder(yargs: Argv): Argv<unknown> {
  yargs.positional('files', { type: 'string', describe: 'Histories, or folders of them; - is standard input' });
  return withVerdictFlags(withHistoryFlags(yargs));
}

/** A deadlock, say, leaves a history that is linearizable. */
function hintsOnPass({ subject, reason }: Header): string[] {
  if (typeof subject !== 'string' || typeof reason !== 'string' || !NOT_IN_HISTORY.includes(reason)) return [];
  return [`This failure was saved for the reason "${reason}", which no history shows. Use "linpoint replay" for it.`];
}

async function checkFile(file: string, settings: HistorySettings, reporter: Reporter): Promise<Report> {
  const started = performance.now();
  const budget = budgetFor(reporter.limitsFor(file));
  let result: CheckResult;
  let evidence: Evidence | undefined;
  let hints: string[] = [];
  try {
    const history = await loadHistory(file, settings.readOptions, budget);
    const model = settings.modelFor(history.header);
    try {
      if (!model) throw (await loadHints()).noModelError(history);
      result = checkWithin(model, history, budget);
    } catch (error) {
      // What the reader noticed is often the cause.
      if (error instanceof InputError) error.message = [error.message, ...history.warnings].join('\n');
      throw error;
    }
    evidence = { history, model, result };
    if (result.culprit) hints = (await loadHints()).hintsFor(history, model, result.culprit);
    else if (result.verdict === 'linearizable') hints = hintsOnPass(history.header);
  } catch (error) {
    if (!(error instanceof OutOfBudget)) throw error;
    result = { verdict: 'unknown', reason: error.reason, operations: 0 };
  }
  const milliseconds = performance.now() - started;
  const hintLines = hints.map((hint) => `\n\n  Hint: ${safeLine(hint)}`).join('');
  const answer = { file, ...answerOf(result), ...(hints.length > 0 && { hints }) };
  return {
    name: file,
    answer,
    milliseconds,
    evidence,
    // Drawn on demand, since --json has no use for it.
    get text() {
      return checkText(file, result, [durationText(milliseconds)]) + hintLines;
    },
  };
}

/** For an argument that was never meant as a history. */
function withAdvice(name: string, error: unknown): unknown {
  if (!(error instanceof InputError)) return error;
  if (isBuiltInModel(name) && !existsSync(name)) return new InputError(`a model goes after --model: --model ${name}`);
  if (/\.[cm]?[jt]s$/.test(name)) {
    error.message += '\nA subject goes to "linpoint run" or "linpoint explore", and a model after --model.';
  }
  return error;
}

function skippedText(skipped: string[]): string {
  const names = skipped.slice(0, MOST_SKIPPED_NAMED).map(safeLine).join(', ');
  return `Skipped ${countText(skipped.length, 'file')} with no history: ${names}${skipped.length > MOST_SKIPPED_NAMED ? ', …' : ''}`;
}

export async function handler(flags: CheckFlags): Promise<ExitCode> {
  if (!flags.files?.length) throw new InputError('name a history to check, or - for standard input');
  const settings = await HistorySettings.from(flags);
  const reporter = new Reporter(flags);
  const tally = { linearizable: 0, 'not linearizable': 0, undecided: 0, 'not checked': 0 };
  const fail = (name: string, error: unknown): undefined => {
    reporter.addError(name, withAdvice(name, error));
    tally['not checked']++;
  };
  for (const path of flags.files) {
    const found = await historiesAt(path).catch((error) => fail(path, error));
    if (found?.skipped.length) process.stderr.write(`${skippedText(found.skipped)}\n`);
    for (const file of found?.histories ?? []) {
      const report = await checkFile(file, settings, reporter).catch((error) => fail(file, error));
      if (!report) continue;
      reporter.add(report);
      const { verdict } = report.answer;
      tally[verdict === 'violation' ? 'not linearizable' : verdict === 'unknown' ? 'undecided' : verdict]++;
    }
  }
  const counts = Object.entries(tally).filter(([, count]) => count > 0);
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  if (total > 1) reporter.note(`\n${total} histories: ${counts.map(([what, count]) => `${count} ${what}`).join(', ')}`);
  return reporter.finish();
}
