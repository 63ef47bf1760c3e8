import type { InputError } from '../../checkers/input-error.js';
import { type Picker, seededPick } from '../host/random.js';
import { callableOf, requireCallable } from '../subject/callable.js';
import type { LoadedSubject } from '../subject/load-subject.js';
import { type ScenarioSpace, scenariosOf, unseenInTurn } from '../subject/scenarios/arbitrary.js';
import type { Mix } from '../subject/scenarios/generator.js';
import type { Scenario } from '../subject/scenarios/scenario.js';
import type { CreateContext } from '../subject/subject.js';
import type { Execution } from './execution.js';
import { type Failure, Judge, type Rules } from './judge.js';
import { Sampler } from './sampler.js';
import type { Job } from './schedule.js';
import { confirmed, search } from './search.js';
import { exactJob, shrink } from './shrink.js';
import { cannotExplore, Stage, type StageOptions } from './stage.js';
import { type Coverage, Director, type Strategy } from './strategy.js';
import { type Race, racesOf } from './trace.js';

export interface Settings extends Rules, StageOptions {
  seed: number;
  lockFree: boolean;
  maxSteps: number;
  mix: Mix;
  onProgress?: (progress: ExploreProgress) => void;
}

/** How far `explore` has got. */
export interface ExploreProgress {
  stage: 'searching' | 'shrinking';
  schedules: number;
}

export interface Hunt {
  strategy: Strategy;
  /** The one scenario to try, and the seed of the subject's `Math.random` when enumerating it. */
  scenario?: Scenario;
  random?: number;
  preemptions: number;
  deadline: number;
  schedules: number;
}

/** So many schedules without a shared access show that there will be none. */
const SCHEDULES_TO_SEE_SHARING = 300;
const SMALL_SIZES = [
  { workers: 2, ops: 1 },
  { workers: 2, ops: 2 },
  { workers: 3, ops: 1 },
  { workers: 2, ops: 3 },
];

const noSharing = (): InputError =>
  cannotExplore(
    'no operation of the subject touched shared memory that create returned (a buffer that is made anywhere else belongs to one worker)',
  );

/** All that one look at one subject needs: workers, a judge, and the seeded choices. */
export class Explorer {
  readonly judge: Judge;
  readonly coverage: Coverage = { scenarios: 0, pct: 0, random: 0, enumerated: 0, completed: 0, preemptions: 0 };
  readonly warnings: string[] = [];
  private readonly seen = new WeakSet<Scenario>();
  private readonly pick: Picker;
  private readonly sampler: Sampler;
  private readonly space: ScenarioSpace;
  private readonly stage: Stage;

  private constructor(
    readonly subject: LoadedSubject,
    readonly context: CreateContext,
    readonly settings: Settings,
  ) {
    this.judge = new Judge(subject, settings);
    this.pick = seededPick(settings.seed);
    this.sampler = new Sampler(this.pick, settings.lockFree);
    this.space = { subject, context, callable: [], mix: settings.mix };
    this.stage = new Stage(subject, context, settings);
  }

  /** Lends an explorer to `use`. No worker outlives the call. */
  static async with<Result>(
    subject: LoadedSubject,
    context: CreateContext,
    settings: Settings,
    use: (explorer: Explorer) => Promise<Result>,
  ): Promise<Result> {
    const explorer = new Explorer(subject, context, settings);
    try {
      await explorer.stage.open();
      const { callable, warnings } = callableOf(subject, explorer.stage.methods);
      explorer.space.callable = callable;
      explorer.warnings.push(...subject.warnings, ...warnings);
      return await use(explorer);
    } finally {
      await explorer.stage.close();
    }
  }

  get schedules(): number {
    return this.coverage.pct + this.coverage.random + this.coverage.enumerated;
  }

  get callable(): string[][] {
    return this.space.callable;
  }

  get hints(): string[] {
    return this.stage.hints;
  }

  /** For a scenario that was not generated for this code. */
  requireCallable(scenario: Scenario): void {
    for (const [process, script] of scenario.entries())
      requireCallable(script, process, this.stage.methods[process].known);
  }

  async hunt(hunt: Hunt): Promise<Failure | undefined> {
    const { judge, settings } = this;
    const menu = { ...hunt, ...this.scenariosFor(hunt), lockFree: settings.lockFree };
    const director = new Director(menu, this.sampler, this.coverage, this.pick);
    const learn = (execution: Execution): void => {
      director.learn(execution);
      if (!this.seen.has(execution.job.scenario)) this.coverage.scenarios++;
      this.seen.add(execution.job.scenario);
      settings.onProgress?.({ stage: 'searching', schedules: this.schedules });
      if (this.schedules === SCHEDULES_TO_SEE_SHARING && judge.accesses === 0) throw noSharing();
    };
    const failure = await search(this.stage, judge, { next: () => director.next(), learn }, { ...hunt, ...settings });
    if (!failure && this.schedules > 0 && judge.accesses === 0) throw noSharing();
    return failure;
  }

  /** Plays one job with stacks, and judges it. */
  async examine(job: Job): Promise<{ execution: Execution; failure: Failure | undefined }> {
    const execution = await this.stage.play({ ...job, traced: true });
    const suspect = this.judge.failureIn(execution);
    const failure = suspect && (await confirmed(this.stage, this.judge, suspect, this.settings.maxSteps));
    return { execution: failure?.execution ?? execution, failure };
  }

  /** Traces a failure on new workers: what is reported must not depend on the schedules before it. */
  async reproduce({ reason, execution }: Failure): Promise<Failure | undefined> {
    await this.stage.close();
    const { failure } = await this.examine(exactJob(execution));
    return failure?.reason === reason ? failure : undefined;
  }

  /** Shrinks a failure, and reproduces it. */
  async conclude(found: Failure): Promise<Failure> {
    const { settings, judge, sampler, space, pick } = this;
    settings.onProgress?.({ stage: 'shrinking', schedules: this.schedules });
    // Each try at a hang would take seconds.
    if (found.reason === 'hang') return found;
    const shrunk = await shrink({ stage: this.stage, judge, sampler, space, pick }, found);
    if (found.reason === 'not-linearizable' && judge.accesses === 0) throw noSharing();
    const failure = (await this.reproduce(shrunk)) ?? (await this.reproduce(found));
    if (failure) return failure;
    throw cannotExplore(
      `a schedule failed (${found.reason}) but passed on new workers. The subject keeps state outside what create and ` +
        'attach return, such as in a variable of its module, or depends on something else that changes',
    );
  }

  /** The races that were seen, with their source lines, starting with those in `failure`. */
  async races(failure?: Failure): Promise<Race[]> {
    if (failure?.reason === 'hang') return [];
    const executions = failure ? [failure.execution] : [];
    for (const job of this.judge.raceWitnesses) {
      if (!job.traced) executions.push(await this.stage.play({ ...job, traced: true, branching: false }));
    }
    return racesOf(executions);
  }

  private scenariosFor({ scenario, strategy }: Hunt): Record<'sampled' | 'enumerated', Iterator<Scenario, undefined>> {
    if (scenario) return { sampled: { next: () => ({ value: scenario }) }, enumerated: [scenario].values() };
    const { space, pick, context } = this;
    const full = { workers: context.processes, ops: Math.floor(context.operations / context.processes) };
    const small = SMALL_SIZES.map(({ workers, ops }) => ({ workers, ops: Math.min(ops, full.ops) }));
    const sizes = strategy === 'exhaustive' ? [...small, full] : small;
    const streams = sizes.map((size) => scenariosOf(space, size, pick));
    return { sampled: scenariosOf(space, full, pick), enumerated: unseenInTurn(streams) };
  }
}
