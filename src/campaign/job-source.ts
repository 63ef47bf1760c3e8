import type { JobParameters, JobSettings, SearchJob } from './job/job.js';
import type { Outcome } from './job/outcome.js';
import { type Caps, jobSeed, parametersOf, type Shard } from './job/parameters.js';
import type { SubjectStats } from './subject-stats.js';

export interface JobPlan {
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
    readonly stats: SubjectStats,
    private readonly plan: JobPlan,
  ) {}

  get hasMore(): boolean {
    const { isUnusable, totals } = this.stats;
    return (
      !isUnusable &&
      (this.urgent.length > 0 || (this.plan.maxJobs > 0 && totals.jobs + this.running.size < this.plan.maxJobs))
    );
  }

  /** The time that the subject has had, or is about to have. A job that drags on counts while it does. */
  get share(): number {
    const now = performance.now();
    return [...this.running].reduce((sum, [job, started]) => sum + now - started + job.time, this.stats.milliseconds);
  }

  start(millisecondsLeft: number): SearchJob {
    const { settings } = this.plan;
    const { located, savedAs } = this.stats;
    const timeLeft = Math.ceil(Math.min(millisecondsLeft, MOST_MILLISECONDS));
    const time = Math.ceil(Math.min(settings.time, timeLeft));
    const job = { subject: located.name, savedAs, ...this.next(), ...settings, time, timeLeft };
    this.running.set(job, performance.now());
    return job;
  }

  finish(job: SearchJob, outcome: Outcome): void {
    this.running.delete(job);
    this.stats.count(job, outcome);
  }

  private next(): JobParameters {
    const { seed, shard, caps } = this.plan;
    for (;;) {
      const urgent = this.urgent.shift();
      const parameters = parametersOf(urgent ?? jobSeed(seed, shard, this.position++), caps);
      if (urgent !== undefined || this.stats.isExplorable || parameters.kind === 'run') return parameters;
    }
  }
}
