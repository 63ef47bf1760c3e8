import { InputError } from '../../checkers/input-error.js';
import { didYouMean } from '../../checkers/nearest-name.js';
import type { Settings } from '../explore/explorer.js';
import { MAX_EXPLORED_WORKERS } from '../explore/process-set.js';
import { STRATEGIES, type Strategy } from '../explore/strategies/portfolio.js';
import { freshSeed } from '../host/random.js';
import { withWarningsOnce } from '../host/repeated-warnings.js';
import type { Exploration, ExploreResult } from '../report/results.js';
import { requireValidMix } from '../subject/callable.js';
import { type LoadedSubject, loadSubject, workersFor } from '../subject/load-subject.js';
import { countCalls, type Scenario } from '../subject/scenarios/scenario.js';
import { failureOf, passOf, type ScheduleOptions, settingsFrom } from './exploration.js';
import { EXPLORE_OPTIONS, requireKnownOptions } from './known-options.js';
import { saveHistory } from './save-history.js';
import { locateSubject, type SubjectSource } from './subject-name.js';
import {
  headerFor,
  requireAsyncOptions,
  requirePositive,
  requireScenarioOptions,
  requireWhole,
  type ScenarioOptions,
} from './subject-options.js';
import { withEvidence } from './with-evidence.js';

/**
 * Options of {@link explore}. By default it searches for 10 seconds, and in most scenarios 3 workers make up to 6
 * operations each on 4 keys. Some have 4 workers, 16 keys or a run-up, unless `workers`, `keys` or `ops` is given.
 */
export interface ExploreOptions extends ScenarioOptions, ScheduleOptions {
  /** The most operations for each worker. */
  ops?: number;
  /** How long to search, in milliseconds. Shrinking comes on top. With `schedules` alone, there is no limit. */
  time?: number;
  /** The most schedules to try. */
  schedules?: number;
  /** `mixed` by default. */
  strategy?: Strategy;
  /** The bound on an enumeration. 2 by default. */
  preemptions?: number;
  /** The calls of each worker, in the place of generated scenarios. */
  scenario?: readonly (readonly { f: string; args?: readonly unknown[] }[])[];
  /** Where to write a failure. */
  out?: string;
  /** @internal */
  onProgress?: Settings['onProgress'];
  /** @internal Is given a failure before it is shrunk, for a caller that may be stopped meanwhile. */
  onFound?: (unshrunk: Exploration) => void;
}

/** @internal */
export const MAX_OPS_PER_WORKER = 1000;
const TIME = 10_000;
const USUAL = { workers: 3, keys: 4, ops: 6 };
/** No more than `run`'s defaults, so that a subject that passes there has room. */
const FURTHEST = { workers: 4, keys: 16, operations: 60 };

/** @internal */
export function requireExploreOptions(options: ExploreOptions): void {
  const { strategy = 'mixed' } = options;
  requireScenarioOptions(options, MAX_EXPLORED_WORKERS);
  requireWhole('ops', options.ops, 1, MAX_OPS_PER_WORKER);
  requireWhole('schedules', options.schedules, 1, Number.MAX_SAFE_INTEGER);
  requireWhole('preemptions', options.preemptions, 0, 1000);
  requirePositive('time', options.time);
  if (STRATEGIES.includes(strategy)) return;
  throw new InputError(
    `the strategy must be one of ${STRATEGIES.join(', ')}.${didYouMean(String(strategy), STRATEGIES)}`,
  );
}

/** @internal */
export function givenScenario({
  scenario,
  workers,
}: Pick<ExploreOptions, 'scenario' | 'workers'>): Scenario | undefined {
  if (scenario === undefined) return undefined;
  const isScript = (script: unknown): boolean =>
    Array.isArray(script) && script.every((call) => typeof call?.f === 'string' && Array.isArray(call.args ?? []));
  if (!Array.isArray(scenario) || !scenario.every(isScript) || scenario.flat().length === 0) {
    throw new InputError(
      'a scenario is a list of calls for each worker, as in [[{"f":"push","args":[1]}],[{"f":"pop"}]]',
    );
  }
  if ((workers ?? scenario.length) !== scenario.length) {
    throw new InputError(`the scenario is for ${scenario.length} workers, not ${workers}`);
  }
  return (scenario as NonNullable<ExploreOptions['scenario']>).map((script) =>
    script.map(({ f, args = [] }) => ({ f, args })),
  );
}

/** @internal What `create` is told, and what most scenarios stay within. They differ where no option fixes a size. */
export function sizesFor(subject: LoadedSubject, scenario: Scenario | undefined, options: ExploreOptions) {
  const asked = scenario?.length ?? options.workers;
  const processes = workersFor(subject, asked, FURTHEST.workers);
  requireWhole('workers', processes, 1, MAX_EXPLORED_WORKERS);
  const { keys = USUAL.keys, ops = Math.max(USUAL.ops, ...(scenario ?? []).map((script) => script.length)) } = options;
  const share = scenario || options.ops ? ops : Math.max(ops, Math.floor(FURTHEST.operations / processes));
  const context = {
    processes,
    keys: scenario || options.keys ? keys : FURTHEST.keys,
    operations: Math.max(processes * share, countCalls(scenario ?? [])),
  };
  return { context, usual: { workers: workersFor(subject, asked, USUAL.workers), keys, ops } };
}

/**
 * Runs a subject's unmodified code one step at a time, under schedule after schedule, and shrinks the first failure.
 * A failure is an answer. It rejects only for bad input (`InputError`), which includes a subject whose schedule it
 * cannot control, or an abort.
 */
export function explore(source: SubjectSource, options: ExploreOptions = {}): Promise<ExploreResult> {
  return withWarningsOnce(() => exploreSubject(source, options));
}

async function exploreSubject(source: SubjectSource, options: ExploreOptions): Promise<ExploreResult> {
  requireKnownOptions('explore', options, EXPLORE_OPTIONS);
  requireExploreOptions(options);
  const { seed = freshSeed(), mix = {}, strategy = 'mixed', preemptions = 2, out, onProgress } = options;
  const { schedules = Infinity, time = options.schedules === undefined ? TIME : Infinity } = options;
  const scenario = givenScenario(options);
  const located = locateSubject(source);
  // It brings fast-check, which takes a while to load.
  const loading = import('../explore/with-explorer.js');
  const [subject, { withExplorer }] = await Promise.all([loadSubject(located.url), loading]);
  const { context, usual } = sizesFor(subject, scenario, options);
  const workers = context.processes;
  requireValidMix(mix, subject);
  requireAsyncOptions(options, subject);

  return withExplorer(
    subject,
    context,
    { ...settingsFrom(options, seed), mix, usual, onProgress },
    async (explorer) => {
      if (scenario) explorer.requireCallable(scenario);
      const started = performance.now();
      const failure = await explorer.search({ strategy, scenario, preemptions, schedules, deadline: started + time });
      const searched = performance.now();
      if (explorer.schedules === 0 && searched - started < time) {
        throw new InputError('there is nothing to call: "ops" is too small, or the mix leaves out every operation');
      }
      if (!failure && !scenario) explorer.requireReturns();
      const header = headerFor(located, subject, out);
      const unshrunk = options.onFound && failure && failure.reason !== 'hang' && (await explorer.reproduce(failure));
      if (unshrunk)
        options.onFound?.(
          Object.assign(await failureOf(explorer, unshrunk, header), { subject: located.name, seed, workers }),
        );
      const found = failure
        ? await failureOf(explorer, await explorer.conclude(failure), header)
        : await passOf(explorer);
      const milliseconds = {
        searching: Math.round(searched - started),
        shrinking: failure ? Math.round(performance.now() - searched) : 0,
      };
      const result = withEvidence({ ...found, subject: located.name, seed, workers, milliseconds }, found.evidence);
      if (out !== undefined) saveHistory(result, out);
      return result;
    },
  );
}
