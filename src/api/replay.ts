import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { OutOfBudget } from '../../checkers/budget.js';
import type { History } from '../../checkers/history/history.js';
import { InputError } from '../../checkers/input-error.js';
import { loadHistory } from '../formats/load-history.js';
import { checkWithin } from '../host/check.js';
import { budgetFor } from '../host/limits.js';
import { withWarningsOnce } from '../host/repeated-warnings.js';
import { toModel } from '../host/resolve-model.js';
import type { ReplayResult } from '../report/results.js';
import { loadSubject } from '../subject/load-subject.js';
import { REPLAY_OPTIONS, requireKnownOptions } from './known-options.js';
import type { ReplayOptions } from './replay-options.js';
import { saveHistory } from './save-history.js';
import { locateSavedSubject, locateSubject } from './subject-name.js';
import { headerFor, requirePositive } from './subject-options.js';
import { withEvidence } from './with-evidence.js';

const TIME = 5000;

function checked(history: History, { timeout, maxMemory }: ReplayOptions): ReplayResult {
  const { model: name, init, capacity } = history.header;
  if (name === undefined) throw new InputError('it names neither a subject nor a model. Try "linpoint check --model".');
  const model = toModel(name, { init, capacity });
  const result = checkWithin(model, history, { timeout, maxMemory });
  const { verdict, reason, operations, culprit, counterexample, warnings = [] } = result;
  const answer = { verdict, reason, operations, culprit, counterexample, warnings };
  return withEvidence({ ...answer, replayed: 'checked' }, { history, model, result });
}

/** @internal Writes the failure that a replay came to, unless it is the one that was read. */
export function saveNewFailure(result: ReplayResult, path: string): void {
  if (result.verdict !== 'violation' || result.replayed === 'saved-schedule' || result.replayed === 'checked') return;
  const { file } = result;
  saveHistory(result, path);
  Object.assign(result, { file, savedTo: result.file });
}

/**
 * Runs a saved failure again, against today's code. It loads nothing but a built-in subject or a local file.
 * A failure is an answer. It rejects only for bad input (`InputError`) or an abort.
 */
export function replay(path: string | URL, options: ReplayOptions = {}): Promise<ReplayResult> {
  return withWarningsOnce(() => replayFile(path, options));
}

async function replayFile(path: string | URL, options: ReplayOptions): Promise<ReplayResult> {
  requireKnownOptions('replay', options, REPLAY_OPTIONS);
  const { time = TIME, out, timeout, maxMemory } = options;
  requirePositive('time', time);
  requirePositive('hangTimeout', options.hangTimeout);
  options.signal?.throwIfAborted();
  const file = path instanceof URL ? fileURLToPath(path) : path;
  const history = await loadHistory(file, {}, budgetFor({ timeout, maxMemory })).catch((error) => {
    if (error instanceof OutOfBudget) return error;
    throw error;
  });
  if (history instanceof OutOfBudget) {
    return { verdict: 'unknown', reason: history.reason, operations: 0, file, warnings: [], replayed: 'checked' };
  }
  const saved = history.header;
  if (options.subject === undefined && typeof saved.subject !== 'string')
    return Object.assign(checked(history, options), { file });

  const located =
    options.subject === undefined
      ? locateSavedSubject(saved.subject as string, dirname(file))
      : locateSubject(options.subject);
  const subject = await loadSubject(located.url);
  const seed = Number.isSafeInteger(saved.seed) ? (saved.seed as number) : 0;
  const failure = { subject, saved, header: headerFor(located, subject, out), seed, time };
  // These bring fast-check, which takes a while to load.
  const result = saved.schedule
    ? await (await import('./replay-schedule.js')).replaySchedule(failure, options)
    : await (await import('./replay-run.js')).replayRun(failure, history, options);
  Object.assign(result, { file, subject: located.name, seed });
  if (out !== undefined) saveNewFailure(result, out);
  return result;
}
