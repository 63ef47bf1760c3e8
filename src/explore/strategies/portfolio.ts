import type { Picker } from '../../host/random.js';
import { type ScenarioSpace, type Size, scenariosOf, unseenInTurn } from '../../subject/scenarios/arbitrary.js';
import type { Scenario } from '../../subject/scenarios/scenario.js';
import type { Execution } from '../execution.js';
import type { Schedule } from '../schedule.js';
import { Enumeration } from './exhaustive.js';
import { DEEP, type Sampler, type Sampling } from './sampler.js';

export const STRATEGIES = ['mixed', 'pct', 'random', 'overlap', 'pos', 'exhaustive'] as const;

/** How schedules are chosen: by PCT, by one of three kinds of random walk, all of them up to a bound, or by all five. */
export type Strategy = (typeof STRATEGIES)[number];

/** What a search has tried. */
export interface Coverage {
  scenarios: number;
  /** Schedules by PCT, by random walks, and by enumeration. */
  pct: number;
  random: number;
  enumerated: number;
  /** Scenarios of which every schedule ran, up to `preemptions`. */
  completed: number;
  /** Scenarios whose enumeration ended, but with a spin, a long operation or a timed wait cut short. */
  cut?: number;
  preemptions: number;
}

export interface PortfolioOptions {
  strategy: Strategy;
  /** The one scenario to try, and the seed of the subject's random numbers when enumerating it. */
  scenario?: Scenario;
  random?: number;
  preemptions: number;
}

/** A new scenario is worth more than another schedule of the last. */
const SCHEDULES_PER_SCENARIO = 8;
/** In a mixed search, enumeration gets one schedule in so many, and gives up on a scenario that has too many. */
const ENUMERATION_SHARE = 6;
const LARGEST_ENUMERATION = 2000;
const ENUMERATIONS_AT_ONCE = 4;
const SMALL_SIZES = [
  { workers: 2, ops: 1 },
  { workers: 2, ops: 2 },
  { workers: 3, ops: 1 },
  { workers: 2, ops: 3 },
];

function* repeated(scenarios: Iterator<Scenario, undefined>): Generator<Scenario, undefined> {
  for (let scenario = scenarios.next().value; scenario; scenario = scenarios.next().value) {
    for (let count = 0; count < SCHEDULES_PER_SCENARIO; count++) yield scenario;
  }
}

/** Takes each schedule from one of the strategies. */
export class Portfolio {
  /** Scenarios to sample, to sample for deep bugs, and to enumerate. Each may end. */
  private readonly sampled: Iterator<Scenario, undefined>;
  private readonly crowded: Iterator<Scenario, undefined>;
  private readonly enumerated: Iterator<Scenario, undefined>;
  private issued = 0;
  private enumerations: Enumeration[] = [];

  constructor(
    private readonly options: PortfolioOptions,
    space: ScenarioSpace,
    private readonly sampler: Sampler,
    private readonly coverage: Coverage,
    private readonly pick: Picker,
  ) {
    const { scenario, strategy, preemptions } = options;
    const full = space.usual;
    const small = SMALL_SIZES.map(({ workers, ops }) => ({ workers, ops: Math.min(ops, full.ops) }));
    const sizes = strategy === 'exhaustive' ? [...small, full] : small;
    const streams = sizes.map((size) => scenariosOf(space, size, pick));
    const sampledAt = (size: Size) =>
      repeated(scenario ? { next: () => ({ value: scenario }) } : scenariosOf(space, size, pick));
    this.sampled = sampledAt({ ...full, reachesFurther: true });
    // A fourth worker makes such a bug several times as likely.
    this.crowded = sampledAt({ ...full, workers: space.context.processes, isFull: true });
    this.enumerated = scenario ? [scenario].values() : unseenInTurn(streams);
    coverage.preemptions = preemptions;
  }

  next(): Schedule | undefined {
    const { strategy } = this.options;
    if (strategy === 'exhaustive') return this.enumerate();
    if (strategy !== 'mixed') return this.sample(strategy);
    const enumerated = ++this.issued % ENUMERATION_SHARE === 0 ? this.enumerate() : undefined;
    return enumerated ?? this.sample(this.sampler.anyKind()) ?? this.enumerate();
  }

  learn(execution: Execution): void {
    this.sampler.learn(execution);
    for (const enumeration of this.enumerations) enumeration.learn(execution);
  }

  private sample(kind: Sampling): Schedule | undefined {
    const scenario = (DEEP.includes(kind) ? this.crowded : this.sampled).next().value;
    return scenario && this.sampler.schedule(scenario, kind);
  }

  private enumerate(): Schedule | undefined {
    const { options } = this;
    const largest = options.strategy === 'mixed' ? LARGEST_ENUMERATION : Infinity;
    for (const enumeration of this.enumerations) {
      const schedule = enumeration.issued < largest ? enumeration.next() : undefined;
      if (schedule) return schedule;
    }
    this.coverage.completed += this.enumerations.filter(({ isComplete }) => isComplete).length;
    for (const { isOver, wasCut } of this.enumerations)
      if (isOver && wasCut) this.coverage.cut = (this.coverage.cut ?? 0) + 1;
    this.enumerations = this.enumerations.filter(({ isOver, issued }) => !isOver && issued < largest);
    const scenario = this.enumerations.length < ENUMERATIONS_AT_ONCE ? this.enumerated.next().value : undefined;
    if (!scenario) return undefined;
    const random = options.random ?? this.pick(2 ** 31);
    this.enumerations.push(new Enumeration(scenario, options.preemptions, random, this.sampler.lockFree));
    return this.enumerations.at(-1)?.next();
  }
}
