import { oneOf, type Picker } from '../../host/random.js';
import { countCalls, type Scenario } from '../../subject/scenarios/scenario.js';
import type { Execution } from '../execution.js';
import { MAX_PATIENCE, type Plan, type Schedule } from '../schedule.js';
import { pctPlan } from './pct.js';
import { randomPlan } from './random.js';

export type Sampling = 'pct' | 'random';

/** A lock that spins for a while before it sleeps reaches its sleep only if the scheduler is patient. */
const PATIENCES = [4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 40, 40, 300, MAX_PATIENCE];
const LEARNING_RATE = 1 / 16;

/** Draws schedules at random. PCT has to know how long one is, so it learns that from those that have run. */
export class Sampler {
  private pointsPerCall = 3;
  private atomicPointsPerCall = 2;
  private samples = 0;

  constructor(
    private readonly pick: Picker,
    readonly lockFree: boolean,
  ) {}

  learn({ schedule, ending, points, atomicPoints, operations }: Execution): void {
    if (ending !== 'finished' || schedule.patience > PATIENCES[0] || operations.length === 0) return;
    const rate = Math.max(LEARNING_RATE, 1 / ++this.samples);
    this.pointsPerCall += rate * (points / operations.length - this.pointsPerCall);
    this.atomicPointsPerCall += rate * (atomicPoints / operations.length - this.atomicPointsPerCall);
  }

  schedule(scenario: Scenario, kind: Sampling): Schedule {
    const { pick } = this;
    return { scenario, plan: this.plan(scenario, kind), random: pick(2 ** 31), patience: oneOf(PATIENCES, pick) };
  }

  private plan(scenario: Scenario, kind: Sampling): Plan {
    const { pick } = this;
    const atomicsOnly = pick(2) === 0;
    const perCall = atomicsOnly ? this.atomicPointsPerCall : this.pointsPerCall;
    // Some scenarios are longer than the average, and their ends need switches too.
    const points = Math.ceil(countCalls(scenario) * perCall * (pick(8) === 0 ? 3 : 1.1)) + 1;
    const pauseAt = this.lockFree && pick(2) === 0 ? 1 + pick(points) : undefined;
    const sampled = { atomicsOnly, pauseAt };
    return kind === 'random' ? randomPlan(sampled, points, pick) : pctPlan(sampled, points, [...scenario.keys()], pick);
  }
}
