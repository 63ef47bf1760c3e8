import { type Picker, shuffled } from '../host/random.js';
import type { Scenario } from '../subject/scenarios/scenario.js';
import { countCalls } from '../subject/scenarios/scenario.js';
import type { Execution } from './execution.js';
import { type Job, MAX_PATIENCE, type Plan } from './schedule.js';

export type Sampling = 'pct' | 'random';

/** Most bugs need few changes of priority, so those get most of the tries. */
const CHANGE_POINTS = [1, 1, 1, 2, 2, 2, 3, 3, 4, 6];
const SWITCHES = [2, 3, 4, 6, 8, 12, 20];
const WINDOWS = [1, 2, 2, 3];
/** A lock that spins for a while before it sleeps reaches its sleep only if the scheduler is patient. */
const PATIENCES = [4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 40, 40, 300, MAX_PATIENCE];
const LEARNING_RATE = 1 / 16;

/** Draws schedules at random. PCT has to know how long one is, so it learns that from those that have run. */
export class Sampler {
  private pointsPerCall = 3;
  private atomicPointsPerCall = 2;
  private lessons = 0;

  constructor(
    private readonly pick: Picker,
    private readonly lockFree: boolean,
  ) {}

  learn({ job, ending, points, atomicPoints, operations }: Execution): void {
    if (ending !== 'finished' || job.patience > PATIENCES[0] || operations.length === 0) return;
    const rate = Math.max(LEARNING_RATE, 1 / ++this.lessons);
    this.pointsPerCall += rate * (points / operations.length - this.pointsPerCall);
    this.atomicPointsPerCall += rate * (atomicPoints / operations.length - this.atomicPointsPerCall);
  }

  job(scenario: Scenario, kind: Sampling): Job {
    return { scenario, plan: this.plan(scenario, kind), random: this.pick(2 ** 31), patience: this.oneOf(PATIENCES) };
  }

  private plan(scenario: Scenario, kind: Sampling): Plan {
    const { pick } = this;
    const atomicsOnly = pick(2) === 0;
    const perCall = atomicsOnly ? this.atomicPointsPerCall : this.pointsPerCall;
    // Some scenarios are longer than the average, and their ends need switches too.
    const points = Math.ceil(countCalls(scenario) * perCall * (pick(8) === 0 ? 3 : 1.1)) + 1;
    const pauseAt = this.lockFree && pick(2) === 0 ? 1 + pick(points) : undefined;
    if (kind === 'random') {
      const windows = pick(4) > 0;
      // About one point in three is before a write.
      const period = Math.max(2, Math.round(points / (windows ? 3 * this.oneOf(WINDOWS) : this.oneOf(SWITCHES))));
      return { kind, atomicsOnly, pauseAt, seed: pick(2 ** 31), period, windows };
    }
    const changePoints = Array.from({ length: this.oneOf(CHANGE_POINTS) }, () => 1 + pick(points));
    return { kind, atomicsOnly, pauseAt, priorities: shuffled([...scenario.keys()], pick), changePoints };
  }

  private oneOf(choices: readonly number[]): number {
    return choices[this.pick(choices.length)];
  }
}
