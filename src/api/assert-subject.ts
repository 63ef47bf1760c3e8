import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../checkers/input-error.js';
import { otherRaceLines } from '../report/explore-text.js';
import { resultText } from '../report/result-text.js';
import type { AnyResult } from '../report/results.js';
import type { VerifyResult } from '../report/verify-result.js';
import { loadSubject } from '../subject/load-subject.js';
import { SELF } from '../subject/self-model.js';
import { CHECK_TIMEOUT, failedAssertion } from './assert-linearizable.js';
import { type ExploreOptions, explore } from './explore.js';
import { EXPLORE_OPTIONS, requireKnownOptions } from './known-options.js';
import { replay } from './replay.js';
import { type RunOptions, run } from './run.js';
import { FAILURES_FOLDER, keepTestFailure } from './save-history.js';
import { inFile, savedFailuresOf } from './saved-failures.js';
import { locateSubject, type SubjectSource } from './subject-name.js';
import { type VerifyOptions, verify } from './verify.js';

/** Options of {@link assertSubject} and `testSubject`. They are `explore`'s, but `time` is 3 seconds by default. */
export interface SubjectTestOptions extends Omit<ExploreOptions, 'out' | 'onProgress'> {
  /** The folder whose failures of this subject are replayed first, and where a new one goes. `linpoint-failures` by default. */
  failures?: string | URL;
  /** `false` leaves out the search through schedules, for a subject that it cannot control. */
  explore?: boolean;
  /** The size of the free-running test, or `false` to leave it out. */
  run?: boolean | Pick<RunOptions, 'workers' | 'ops' | 'keys'>;
  /** A bound to verify as well. Its `time` is 5 minutes by default, and the test fails if that runs out. */
  verify?: Pick<VerifyOptions, 'workers' | 'ops' | 'keys' | 'setup' | 'scenario' | 'time' | 'schedules' | 'cores'>;
}

/** The answer of {@link assertSubject}. */
export interface SubjectTestResult {
  /** Of each replay, then of `explore`, `verify` and `run`. */
  results: AnyResult[];
  /** What a pass should not hide, such as a data race. */
  warnings: string[];
}

const TIME = 3000;
const VERIFY_TIME = 300_000;
const BOUND = ['workers', 'ops', 'keys', 'setup', 'scenario', 'time', 'schedules', 'cores'];
const OPTIONS = ['failures', 'explore', 'run', 'verify', ...EXPLORE_OPTIONS.filter((name) => name !== 'out')];

/** A bound that is raised for as long as time allows would make the test prove more on one machine than on another. */
function requireBound(bound: NonNullable<SubjectTestOptions['verify']>): void {
  requireKnownOptions('"verify"', bound, BOUND);
  if ((bound.workers ?? bound.ops ?? bound.scenario) !== undefined) return;
  throw new InputError('"verify" needs a bound, as in verify: { workers: 2, ops: 2 }');
}

function withTestAdvice(error: unknown): never {
  if (error instanceof InputError)
    error.message = error.message.replace(/Use "linpoint run"/, 'Pass { explore: false }');
  throw error;
}

/**
 * For any test runner. Replays a subject's saved failures, explores its schedules, verifies a bound if given one, and then lets it run free.
 * The first failure is saved, and rejects with an `AssertionError` that holds its report. So does an undecided check.
 */
export async function assertSubject(
  source: SubjectSource,
  options: SubjectTestOptions = {},
): Promise<SubjectTestResult> {
  requireKnownOptions('the test', options, OPTIONS);
  const { failures = FAILURES_FOLDER, explore: explores = true, run: runs = true, verify: bound, ...search } = options;
  if (typeof runs !== 'boolean') requireKnownOptions('"run"', runs, ['workers', 'ops', 'keys']);
  if (bound !== undefined) requireBound(bound);
  const { seed, workers, keys, mix, lockFree, failOnRace, maxSteps, schedules } = search;
  const {
    timeout = CHECK_TIMEOUT,
    maxMemory,
    hangTimeout,
    signal,
    time = schedules === undefined ? TIME : undefined,
  } = search;
  const limits = { timeout, maxMemory, hangTimeout, signal };
  const subject = locateSubject(source);
  const folder = failures instanceof URL ? relative('.', fileURLToPath(failures)) || '.' : failures;
  const { files, warnings } = await savedFailuresOf(subject, folder);
  if (!explores && !runs && !bound && files.length === 0) {
    throw new InputError(
      `there is nothing to test: "explore" and "run" are off, and ${folder} has no failure of ${subject.name}`,
    );
  }

  const results: AnyResult[] = [];
  const requirePass = (result: AnyResult | VerifyResult): void => {
    keepTestFailure(result, folder);
    if (result.verdict !== 'linearizable')
      throw failedAssertion(resultText(result, { lockFree, failOnRace, maxSteps }), requirePass);
    results.push(result);
    if ('assumptions' in result)
      warnings.push(...result.assumptions.map((clause) => `Verified only assuming that ${clause}.`));
    warnings.push(...result.warnings, otherRaceLines(result).join('\n'));
  };
  for (const file of files) {
    requirePass(
      await replay(file, { ...limits, lockFree, failOnRace, maxSteps, time: Math.min(TIME, time ?? TIME) }).catch(
        inFile(file),
      ),
    );
  }
  if (explores) requirePass(await explore(source, { ...search, ...limits, time }).catch(withTestAdvice));
  const { latency, faults } = search;
  if (bound) {
    const rules = { ...limits, seed, mix, lockFree, failOnRace, maxSteps, latency, faults };
    requirePass(await verify(source, { ...rules, ...bound, time: bound.time ?? VERIFY_TIME }));
  }
  // A subject that is its own model can only be explored, so its run is left out unless it was asked for.
  const skipsRun =
    !runs || (options.run === undefined && (explores || !!bound) && (await loadSubject(subject.url)).model === SELF);
  if (!skipsRun)
    requirePass(
      await run(source, { ...limits, latency, faults, seed, workers, keys, mix, ...(runs !== true && runs) }),
    );
  return { results, warnings: [...new Set(warnings)].filter(Boolean) };
}
