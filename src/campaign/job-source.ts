import type { JobSettings, SearchJob, Variation } from './job/job.js';
import type { Outcome } from './job/outcome.js';
import { type Caps, jobSeed, type Shard, variationOf } from './job/variation.js';
import type { Tally } from './tally.js';

export interface Plan {
  seed: number;
  shard: Shard;
  caps: Caps;
  settings: JobSettings;
  /** The most jobs for each subject. */
  maxJobs: number;
}

const MOST_MILLISECONDS = 15_000;

/** One subject's jobs, in order. */
export class JobSource {
  /** Seeds that go before all others. */
  readonly urgent: number[] = [];
  /** The jobs under way, and when each started. */
  private readonly running = new Map<SearchJob, number>();
  private position = 0;

  constructor(
    readonly tally: Tally,
    private readonly plan: Plan,
  ) {}

  get hasMore(): boolean {
    const { isHopeless, totals } = this.tally;
    return (
      !isHopeless &&
      (this.urgent.length > 0 || (this.plan.maxJobs > 0 && totals.jobs + this.running.size < this.plan.maxJobs))
    );
  }

  /** The time that the subject has had, or is about to have. A job that drags on counts while it does. */
  get share(): number {
    const now = performance.now();
    return [...this.running].reduce((sum, [job, started]) => sum + now - started + job.time, this.tally.milliseconds);
  }

  start(millisecondsLeft: number): SearchJob {
    const { settings } = this.plan;
    const { located, savedAs } = this.tally;
    const timeLeft = Math.ceil(Math.min(millisecondsLeft, MOST_MILLISECONDS));
    const time = Math.ceil(Math.min(settings.time, timeLeft));
    const job = { subject: located.name, savedAs, ...this.next(), ...settings, time, timeLeft };
    this.running.set(job, performance.now());
    return job;
  }

  finish(job: SearchJob, outcome: Outcome): void {
    this.running.delete(job);
    this.tally.count(job, outcome);
  }

  private next(): Variation {
    const { seed, shard, caps } = this.plan;
    for (;;) {
      const urgent = this.urgent.shift();
      const variation = variationOf(urgent ?? jobSeed(seed, shard, this.position++), caps);
      if (urgent !== undefined || this.tally.isExplorable || variation.kind === 'run') return variation;
    }
  }
}
