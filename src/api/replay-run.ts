import type { History } from '../../checkers/history/history.js';
import { InputError } from '../../checkers/input-error.js';
import { CannotExplore, requireFewEnough } from '../explore/cannot-explore.js';
import type { Failure } from '../explore/judge.js';
import { MAX_EXPLORED_WORKERS } from '../explore/process-set.js';
import { savedContext } from '../explore/saved-schedule.js';
import { RecordedCalls } from '../explore/shrink/recorded-calls.js';
import { withExplorer } from '../explore/with-explorer.js';
import { checkWithin } from '../host/check.js';
import { record } from '../record/record.js';
import { type Script, ScriptPacker } from '../record/script.js';
import type { Exploration, ReplayResult, SubjectResult } from '../report/results.js';
import type { Methods } from '../subject/attachment.js';
import { requireCallable } from '../subject/callable.js';
import { MAX_WORKERS, workersFor } from '../subject/load-subject.js';
import { countCalls } from '../subject/scenarios/scenario.js';
import type { CreateContext } from '../subject/subject.js';
import { failureOf, passOf, settingsFrom } from './exploration.js';
import { judgeRecording } from './judge-recording.js';
import type { ReplayOptions, SavedFailure } from './replay-options.js';
import { asyncFields, recordOptions } from './run.js';
import { requireWhole } from './subject-options.js';
import { withEvidence } from './with-evidence.js';

const MOST_RERUNS = 5;
const SCHEDULES_PER_EXCERPT = 300;
const OPS_PER_WORKER = 8;

/** Free-running workers make the same calls again, until they fail or have had their tries. */
async function rerun(failure: SavedFailure, calls: RecordedCalls, create: CreateContext, options: ReplayOptions) {
  const { subject, seed, time } = failure;
  const recordWith = recordOptions(subject, options);
  let scripts: Script[] | undefined;
  const pack = ({ known }: Methods, process: number): Script => {
    const packer = new ScriptPacker();
    const script = calls.scriptOf(process, known);
    requireCallable(script, process, known);
    for (const call of script) packer.add(call);
    return packer.finish();
  };
  const plan = async (methods: Methods[]): Promise<Script[]> => {
    scripts ??= methods.map(pack);
    return scripts;
  };
  const deadline = performance.now() + time;
  for (let reruns = 1; ; reruns++) {
    const recording = await record(subject, { ...create, ...recordWith, plan, seed: seed + reruns - 1 });
    const result: SubjectResult = judgeRecording(
      subject,
      recording,
      { ...failure.header, by: 'run', seed, create, ...asyncFields(options) },
      options,
    );
    if (result.verdict !== 'linearizable' || reruns === MOST_RERUNS || performance.now() > deadline)
      return { result, reruns };
  }
}

/** Looks for a schedule: first among the calls that led up to the failure, and then among any. */
function findSchedule(
  failure: SavedFailure,
  calls: RecordedCalls,
  history: History,
  keys: number,
  options: ReplayOptions,
): Promise<Exploration> {
  const { subject, header, seed, time } = failure;
  const processes = calls.processes > MAX_EXPLORED_WORKERS ? workersFor(subject, undefined, 3) : calls.processes;
  requireFewEnough(processes);
  const context = { processes, keys, operations: processes * OPS_PER_WORKER };
  const limits = { timeout: options.timeout ?? time, maxMemory: options.maxMemory };
  const { culprit } = checkWithin(subject.model, history, limits, { explain: false });
  return withExplorer(subject, context, settingsFrom(options, seed), async (explorer) => {
    const bounds = { preemptions: 2, deadline: performance.now() + time };
    let found: Failure | undefined;
    for (const scenario of processes === calls.processes ? calls.excerpts(culprit, explorer.space.callable) : []) {
      if (countCalls(scenario) > 0)
        found ??= await explorer.search({ ...bounds, scenario, strategy: 'pct', schedules: SCHEDULES_PER_EXCERPT });
    }
    found ??= await explorer.search({ ...bounds, strategy: 'mixed', schedules: Infinity });
    return found ? failureOf(explorer, await explorer.conclude(found), header) : passOf(explorer);
  });
}

/** @internal A history without a schedule: its calls are made again, and a small exact failure is looked for. */
export async function replayRun(failure: SavedFailure, history: History, given: ReplayOptions): Promise<ReplayResult> {
  const { subject, saved } = failure;
  const { latency, faults } = subject.definition.concurrency === 'async' ? (saved as ReplayOptions) : given;
  const options = { ...given, latency: given.latency ?? latency, faults: given.faults ?? faults };
  if (history.length === 0 && saved.create === undefined) throw new InputError('it has no operations to try again');
  const told = saved.create === undefined ? undefined : savedContext(saved);
  const calls = new RecordedCalls(subject, history, told?.processes);
  const workers = workersFor(subject, calls.processes, 0);
  requireWhole('workers', workers, 1, MAX_WORKERS);
  const create = { keys: 16, operations: history.length, ...told, processes: workers };

  const { result, reruns } = await rerun(failure, calls, create, options);
  const facts = { workers, reruns, failedAgain: result.verdict === 'violation' };
  const warnings = [...result.warnings];
  let explored: Exploration | undefined;
  try {
    explored = await findSchedule(failure, calls, history, create.keys, options);
  } catch (error) {
    if (!(error instanceof CannotExplore)) throw error;
    warnings.push(`No schedules were tried: ${error.obstacle}`);
  }
  warnings.push(...(explored?.warnings ?? []).filter((warning) => !warnings.includes(warning)));
  if (explored?.verdict === 'violation')
    return withEvidence({ ...explored, ...facts, replayed: 'made-exact' }, explored.evidence);
  const replayed = result.verdict === 'linearizable' ? 'not-reproduced' : 'ran-again';
  const { schedules = 0, coverage, races = [] } = explored ?? {};
  if (explored?.verdict === 'unknown' && result.verdict === 'linearizable') {
    return withEvidence({ ...explored, ...facts, replayed }, explored.evidence);
  }
  return withEvidence({ ...result, ...facts, schedules, coverage, races, warnings, replayed }, result.evidence);
}
