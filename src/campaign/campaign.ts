import { setMaxListeners } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { InputError } from '../../checkers/input-error.js';
import { type FailureFile, failureFilesIn } from '../api/saved-failures.js';
import { type LocatedSubject, portableName } from '../api/subject-name.js';
import type { CampaignFolder } from './folder/campaign-folder.js';
import { FailureStore } from './folder/failure-store.js';
import type { ReplayJob } from './job/job.js';
import type { Finding } from './job/outcome.js';
import { type JobPlan, JobSource } from './job-source.js';
import type { Runner } from './runner.js';
import { SubjectStats } from './subject-stats.js';

export interface CampaignOptions extends JobPlan {
  /** On the clock of `performance.now`. */
  deadline: number;
  /** Ends the campaign early, with what it has. */
  signal: AbortSignal;
  onProgress: () => void;
}

/** How long after the deadline a job may still finish. */
const GRACE_MILLISECONDS = 2000;
/** A job that starts later than this before the deadline would only load its subject. */
const LATEST_START_MILLISECONDS = 300;
const TICK_MILLISECONDS = 200;
const CHECKPOINT_MILLISECONDS = 10_000;
const REPLAY_MILLISECONDS = { least: 250, most: 5000 };
/** Of the campaign's time, for looking around saved failures that no longer fail at once. */
const REPLAY_SHARE = 0.25;

/** Starts the next piece of work, if there is any for now. */
type TaskSource = () => Promise<void> | undefined;

export class Campaign {
  readonly subjects: SubjectStats[];
  /** Files among the failures that are not histories. */
  readonly unreadable = new Map<string, InputError>();
  /** Why the folder could not be written, or the jobs could not be run. */
  error: unknown;
  private readonly sources: JobSource[];
  private readonly cutOff = new AbortController();
  private checkpointed = performance.now();

  constructor(
    subjects: readonly LocatedSubject[],
    readonly folder: CampaignFolder,
    private readonly options: CampaignOptions,
  ) {
    this.subjects = subjects.map((located) => {
      const savedAs = portableName(located, folder.failures);
      return new SubjectStats(located, savedAs, new FailureStore(folder, savedAs));
    });
    this.sources = this.subjects.map((stats) => new JobSource(stats, options));
    setMaxListeners(0, this.cutOff.signal);
  }

  /** Puts a job before all others, for every subject. */
  prefer(seed: number): void {
    for (const source of this.sources) source.urgent.push(seed);
  }

  async replaySaved(runner: Runner): Promise<void> {
    const waiting: [JobSource, FailureFile][] = [];
    for (const saved of await failureFilesIn(this.folder.failures)) {
      const source = this.sources.find(({ stats }) => stats.located.url.href === saved.subject?.url.href);
      if (saved.error) this.unreadable.set(saved.file, saved.error);
      if (!source) continue;
      waiting.push([source, saved]);
      source.stats.replays.waiting++;
    }
    const fair = (REPLAY_SHARE * (this.options.deadline - performance.now())) / waiting.length;
    const time = Math.min(Math.max(fair, REPLAY_MILLISECONDS.least), REPLAY_MILLISECONDS.most);
    await this.keepBusy(runner, () => {
      const next = waiting.shift();
      return next && this.replay(...next, time, runner);
    });
    for (const stats of this.subjects) stats.endReplays();
  }

  /** The next job always goes to the subject that has had the least time. */
  async search(runner: Runner): Promise<void> {
    await this.keepBusy(runner, () => {
      const [leastServed] = this.sources.filter(({ hasMore }) => hasMore).sort((one, other) => one.share - other.share);
      return leastServed && this.runNext(leastServed, runner);
    });
    for (const { store } of this.subjects) store.restore();
    this.checkpoint();
  }

  private async replay({ stats, urgent }: JobSource, { file, seed }: FailureFile, time: number, runner: Runner) {
    const { located, savedAs, store } = stats;
    const job: ReplayJob = { kind: 'replay', file, subject: located.name, savedAs, ...this.options.settings, time };
    const outcome = await runner.run(job, { signal: this.cutOff.signal, onFinding: () => {} });
    // Another campaign in the folder may have put a shrunk one in its place.
    if (existsSync(file)) stats.countReplay(job, outcome);
    else stats.replays.waiting--;
    // The job that found it will find it again, and this time may live to shrink it.
    const isUnshrunk = store.kept.some((kept) => kept.file === file && kept.finding.form === 'unshrunk');
    if (isUnshrunk && Number.isSafeInteger(seed)) urgent.push(Math.abs(seed as number));
  }

  private async runNext(source: JobSource, runner: Runner): Promise<void> {
    const job = source.start(this.options.deadline - performance.now());
    const onFinding = (finding: Finding): void => source.stats.store.add(finding, false);
    source.finish(job, await runner.run(job, { signal: this.cutOff.signal, onFinding }));
  }

  private async keepBusy(runner: Runner, start: TaskSource): Promise<void> {
    const { deadline, signal, onProgress } = this.options;
    let running = 0;
    let sleeping = new AbortController();
    const finished = (): void => {
      running--;
      sleeping.abort();
    };
    for (;;) {
      const left = deadline - performance.now();
      for (const { store } of this.subjects) this.fail(store.writeError);
      if (signal.aborted || this.error || left < -GRACE_MILLISECONDS) this.cutOff.abort();
      while (running < runner.capacity && left > LATEST_START_MILLISECONDS && !this.cutOff.signal.aborted) {
        const work = start();
        if (!work) break;
        running++;
        work.catch((error) => this.fail(error)).finally(finished);
      }
      if (running === 0) return;
      if (performance.now() - this.checkpointed > CHECKPOINT_MILLISECONDS) this.checkpoint();
      onProgress();
      sleeping = new AbortController();
      await sleep(TICK_MILLISECONDS, undefined, { signal: sleeping.signal }).catch(() => {});
    }
  }

  private fail(error: unknown): void {
    this.error ??= error;
  }

  private checkpoint(): void {
    this.checkpointed = performance.now();
    try {
      this.folder.saveTotals(new Map(this.subjects.map(({ savedAs, totals }) => [savedAs, totals])));
    } catch (error) {
      this.fail(error);
    }
  }
}
