import type { History } from '../../checkers/history/history.js';
import type { Header, Operation } from '../../checkers/history/operation.js';
import { countOverlapping } from '../../checkers/history/overlap.js';
import { InputError } from '../../checkers/input-error.js';
import { checkWithin } from '../host/check.js';
import { freshSeed, seededPick } from '../host/random.js';
import { withWarningsOnce } from '../host/repeated-warnings.js';
import { historyFromLogs } from '../record/logs.js';
import { type Recording, record } from '../record/record.js';
import { type Script, ScriptPacker } from '../record/script.js';
import type { RunResult, SubjectResult } from '../report/results.js';
import type { Methods } from '../subject/attachment.js';
import { callableOf, requireValidMix } from '../subject/callable.js';
import { type LoadedSubject, loadSubject, MAX_WORKERS, workersFor } from '../subject/load-subject.js';
import { hintsOnViolation, refuseWrongType } from '../subject/mistakes.js';
import { generateScenario, shareOut } from '../subject/scenarios/generator.js';
import { samplerOf } from '../subject/scenarios/own-arguments.js';
import { RUN_OPTIONS, requireKnownOptions } from './known-options.js';
import { saveHistory } from './save-history.js';
import { locateSubject, type SubjectSource } from './subject-name.js';
import {
  type CommonOptions,
  HANG_TIMEOUT,
  headerFor,
  requireScenarioOptions,
  requireWhole,
  type ScenarioOptions,
} from './subject-options.js';
import { withEvidence } from './with-evidence.js';

/** Options of {@link run}. By default 4 workers make 100,000 operations on 16 keys. */
export interface RunOptions extends ScenarioOptions {
  /** How many operations all workers make together. */
  ops?: number;
  /** Where to write the history, whatever the verdict. */
  out?: string;
}

/** @internal */
export const MAX_OPS = 50_000_000;
const LITTLE_OVERLAP = 0.01;

function operationsWhere(history: History, test: (op: number) => boolean): Operation[] {
  const found: Operation[] = [];
  for (let op = 0; op < history.length; op++) if (test(op)) found.push(history.operation(op));
  return found;
}

function countOldVersionReads(subject: LoadedSubject, history: History): number {
  const readers = Object.keys(subject.signatures).filter((f) => subject.signatures[f].role === 'uses');
  const ids = readers.map((f) => history.values.string(f));
  return history.columns.f.reduce((count, f) => (ids.includes(f) ? count + 1 : count), 0);
}

/** @internal Checks what the workers recorded. */
export function judgeRecording(
  subject: LoadedSubject,
  recording: Recording,
  header: Header,
  { timeout, maxMemory }: CommonOptions,
): Omit<RunResult, 'subject' | 'seed' | 'workers'> {
  const started = performance.now();
  const history = historyFromLogs(recording.logs, recording.ticks, header);
  const checked = checkWithin(subject.model, history, { timeout, maxMemory });
  const unfinished = operationsWhere(history, (op) => !history.hasOutcome(op));
  const overlap = history.length === 0 ? 0 : countOverlapping(history) / history.length;
  const warnings = [...recording.warnings, ...(history.length === 0 ? [] : (checked.warnings ?? []))];
  let outcome: Pick<SubjectResult, 'verdict' | 'reason' | 'exception'> = checked;
  if (recording.exception) {
    const { f, args } = unfinished.find(({ process }) => process === recording.exception?.process) ?? {};
    outcome = { verdict: 'violation', reason: 'exception', exception: { ...recording.exception, f, args } };
  } else if (checked.culprit) {
    refuseWrongType(subject, history, checked.culprit);
    warnings.push(...hintsOnViolation(subject, history, checked.culprit));
  } else if (recording.hung && checked.verdict !== 'violation') {
    outcome = { verdict: 'unknown', reason: 'hang' };
    if (recording.logs.length === 0) warnings.push('A worker hung while loading the subject or in attach.');
  }
  if (outcome.verdict === 'violation') warnings.push(...recording.hints);
  if (outcome.verdict === 'linearizable' && overlap < LITTLE_OVERLAP) {
    const share = overlap === 0 ? 'No' : 'Hardly any';
    warnings.push(`${share} operations overlapped, so this run says little about concurrency. Try explore.`);
  }
  if (outcome.verdict !== 'linearizable') header.reason = outcome.reason;
  const result = {
    verdict: outcome.verdict,
    reason: outcome.reason,
    operations: history.length,
    culprit: checked.culprit,
    counterexample: checked.counterexample,
    exception: outcome.exception,
    unfinished: unfinished.length > 0 ? unfinished : undefined,
    overlap,
    oldVersionReads: countOldVersionReads(subject, history),
    milliseconds: { recording: Math.round(recording.milliseconds), checking: Math.round(performance.now() - started) },
    warnings,
  };
  return withEvidence(result, { history, model: subject.model, result: checked });
}

/**
 * Lets free-running workers loose on a subject, records what they do, and checks the history.
 * A violation, an exception or a hang is an answer. It rejects only for bad input (`InputError`) or an abort.
 */
export function run(source: SubjectSource, options: RunOptions = {}): Promise<RunResult> {
  return withWarningsOnce(() => runSubject(source, options));
}

async function runSubject(source: SubjectSource, options: RunOptions): Promise<RunResult> {
  requireKnownOptions('run', options, RUN_OPTIONS);
  requireScenarioOptions(options, MAX_WORKERS);
  requireWhole('ops', options.ops, 1, MAX_OPS);
  const { ops = 100_000, keys = 16, seed = freshSeed(), mix = {}, hangTimeout = HANG_TIMEOUT, out, signal } = options;
  const located = locateSubject(source);
  const subject = await loadSubject(located.url);
  const workers = workersFor(subject, options.workers, 4);
  requireValidMix(mix, subject);

  const warnings = [...subject.warnings];
  const plan = async (methods: Methods[]): Promise<Script[]> => {
    const { callable, warnings: onCalls } = callableOf(subject, methods);
    warnings.push(...onCalls);
    const pick = seededPick(seed);
    const draw = await samplerOf(subject, pick);
    const generating = { signatures: subject.signatures, callable, mix, keys, operations: ops, pick, draw };
    const packers = callable.map(() => new ScriptPacker());
    generateScenario(generating, shareOut(ops, generating), (process, call) => packers[process].add(call));
    const scripts = packers.map((packer) => packer.finish());
    if (scripts.some((script) => script.length > 0)) return scripts;
    throw new InputError('there is nothing to call: "ops" is too small, or the mix leaves out every operation');
  };
  const create = { processes: workers, keys, operations: ops };
  const recording = await record(subject, { ...create, plan, hangTimeout, signal });
  signal?.throwIfAborted();

  const header = { ...headerFor(located, subject, out), by: 'run', seed, create };
  const judged = judgeRecording(subject, recording, header, options);
  warnings.push(...judged.warnings);
  const result = withEvidence({ ...judged, subject: located.name, seed, workers, warnings }, judged.evidence);
  if (out !== undefined) saveHistory(result, out);
  return result;
}
