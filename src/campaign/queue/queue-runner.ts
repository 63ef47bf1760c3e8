import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Queue, Job as QueuedJob } from 'bullmq';
import type { LocatedSubject } from '../../api/subject-name.js';
import type { Job, SearchJob } from '../job/job.js';
import { type Finding, type JobHooks, type Outcome, outcomeOf } from '../job/outcome.js';
import type { Runner } from '../runner.js';
import { type Address, withoutPassword } from './address.js';
import { type Connection, connect, type Notify } from './connection.js';
import { isFinding, isOutcome, type Payload, QUEUE_NAME, type Reply, VERSION } from './payload.js';
import { digestOf } from './subject-digest.js';

type Queued = QueuedJob<Payload, Reply>;

const POLL_MILLISECONDS = 150;
const COMMAND_MILLISECONDS = 10_000;
/** For what is still asked of Redis once the campaign is over. */
const CLOSING_MILLISECONDS = 1000;
const IDLE_MILLISECONDS = 2000;
const WEEK_IN_SECONDS = 7 * 24 * 3600;

const QUEUE_OPTIONS = {
  // A result stays until its campaign has it on disk. The age is for campaigns that never come back.
  defaultJobOptions: {
    attempts: 3,
    removeOnComplete: { age: WEEK_IN_SECONDS },
    removeOnFail: { age: WEEK_IN_SECONDS },
  },
  // Nobody reads the events, and each completed one holds a copy of the result.
  streams: { events: { maxLen: 10 } },
};

function findingsIn(queued: Queued | undefined): Finding[] {
  const { outcome } = (queued?.returnvalue ?? {}) as { outcome?: unknown };
  if (isOutcome(outcome) && outcome.ending === 'failed') return outcome.findings;
  return isFinding(queued?.data?.finding) ? [queued.data.finding] : [];
}

const nothing = (): undefined => undefined;
const briefly = <Result>(asking: Promise<Result>): Promise<Result | undefined> =>
  Promise.race([asking.catch(nothing), sleep(CLOSING_MILLISECONDS, undefined, { ref: false })]);

/**
 * Has a queue's workers do the jobs. It asks after each job by its id, and does not listen to events, which an outage
 * would lose. BullMQ ignores a second job with the same id, so one that Redis has forgotten is simply added again.
 */
export class QueueRunner implements Runner {
  /** Whether any worker has taken a job. */
  wasServed = false;
  /** What the user was told on the way. */
  readonly warnings = new Set<string>();
  private readonly queue: Queue<Payload, Reply>;
  private readonly active = new Set<string>();
  private readonly refusers = new Map<string, Set<string>>();
  private readonly removals = new Set<Promise<unknown>>();
  private readonly watch = setInterval(() => void this.lookForWorkers().catch(() => {}), IDLE_MILLISECONDS);
  private prefix = '';
  private hadWorkers = true;

  private constructor(
    private readonly connection: Connection,
    private readonly address: Address,
    private readonly subjects: readonly LocatedSubject[],
    private readonly notify: Notify,
  ) {
    this.queue = new connection.bullmq.Queue(QUEUE_NAME, { connection: connection.redis, ...QUEUE_OPTIONS });
    // Each command that fails says so itself.
    this.queue.on('error', () => {});
    connection.redis.on('reconnecting', () => this.warnings.add('Redis was out of reach for part of the campaign.'));
  }

  static async open(address: Address, subjects: readonly LocatedSubject[], notify: Notify): Promise<QueueRunner> {
    // Commands fail at once during an outage, so that the campaign still ends on time.
    const options = { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: COMMAND_MILLISECONDS };
    return new QueueRunner(await connect(address, options, notify), address, subjects, notify);
  }

  /** A few more than the workers have in hand, so it follows their number without knowing it. */
  get capacity(): number {
    return this.active.size + Math.max(2, Math.ceil(this.active.size / 4));
  }

  /** Takes up a folder's name, and hands over the failures that its earlier campaigns did not live to collect. */
  async resume(folderId: string, onFinding: (subject: LocatedSubject, finding: Finding) => void): Promise<void> {
    this.prefix = `folder-${folderId}-`;
    // What cannot be collected now waits for the next campaign.
    const finished = (await this.queue.getJobs(['completed', 'failed']).catch((error) => this.warnOf(error))) ?? [];
    for (const queued of finished.filter((one) => one?.id?.startsWith(this.prefix))) {
      const { job, digest, linpoint } = queued.data;
      const subject = this.subjects.find(({ name }) => name === job?.subject);
      // What other code did says nothing of today's.
      if (!subject || linpoint !== VERSION || digest !== digestOf(subject)) continue;
      for (const finding of findingsIn(queued)) onFinding(subject, finding);
      this.remove(queued.id as string);
    }
  }

  async run(job: Job, { signal, onFinding }: JobHooks): Promise<Outcome> {
    const subject = this.subjects.find(({ name }) => name === job.subject) as LocatedSubject;
    const payload = { linpoint: VERSION, digest: digestOf(subject), job: job as SearchJob };
    const id = this.prefix + randomUUID();
    const finished = await this.finished(id, payload, signal);
    this.active.delete(id);
    const queued = finished ?? (await briefly(this.queue.getJob(id)));
    const findings = findingsIn(queued);
    for (const finding of findings) onFinding(finding);
    // BullMQ leaves a job that a worker has locked, and the folder's next campaign collects it.
    this.remove(id);
    return queued?.finishedOn
      ? this.outcomeIn(queued)
      : outcomeOf(findings.length > 0 ? 'failed' : 'stopped', { findings });
  }

  async close(): Promise<void> {
    clearInterval(this.watch);
    await briefly(Promise.all(this.removals).then(() => this.queue.close()));
    this.connection.redis.disconnect();
  }

  /** The job once it has completed or failed for good, or nothing if the signal aborts first. */
  private async finished(id: string, payload: Payload, signal: AbortSignal): Promise<Queued | undefined> {
    // `signal` outlives the wait, so the listener is taken off it.
    const waiting = new AbortController();
    const aborted = once(signal, 'abort', { signal: waiting.signal }).then(nothing, nothing);
    let queued: Queued | undefined;
    while (!queued && !signal.aborted) {
      queued = await Promise.race([this.poll(id, payload).catch((error) => this.warnOf(error)), aborted]);
      if (!queued) await sleep(POLL_MILLISECONDS);
    }
    waiting.abort();
    return queued;
  }

  private async poll(id: string, payload: Payload): Promise<Queued | undefined> {
    const state = await this.queue.getJobState(id);
    if (state === 'unknown') await this.queue.add(payload.job.kind, payload, { jobId: id });
    if (state === 'active') this.active.add(id);
    else this.active.delete(id);
    const isOver = state === 'completed' || state === 'failed';
    this.wasServed ||= isOver || state === 'active';
    return isOver ? this.queue.getJob(id) : undefined;
  }

  private async outcomeIn(queued: Queued): Promise<Outcome> {
    const reply = (queued.returnvalue ?? {}) as Partial<{ outcome: unknown; refusal: string; worker: string }>;
    const findings = findingsIn(queued);
    if (isOutcome(reply.outcome)) return reply.outcome;
    if (findings.length > 0) return outcomeOf('failed', { findings });
    if (reply.refusal === undefined) {
      const message = `no worker finished it: ${queued.failedReason ?? 'the reply is damaged'}`;
      return outcomeOf('lost', { reason: 'crash', message, milliseconds: queued.data.job.time });
    }
    // One worker that is out of date must not end a subject that the others can do.
    const { subject } = queued.data.job;
    const refusers = (this.refusers.get(subject) ?? new Set()).add(String(reply.worker));
    this.refusers.set(subject, refusers);
    const workers = await briefly(this.queue.getWorkersCount());
    const message = `a worker refused the job: ${reply.refusal}`;
    const milliseconds = (queued.finishedOn as number) - (queued.processedOn ?? 0);
    return outcomeOf('declined', { message, milliseconds, unanimous: refusers.size >= (workers ?? Infinity) });
  }

  private remove(id: string): void {
    const removal = this.queue.remove(id).catch(() => {});
    this.removals.add(removal);
    removal.finally(() => this.removals.delete(removal));
  }

  /** An outage has been announced already. This is for the rest, such as a server that is full. */
  private warnOf(error: unknown): undefined {
    const sentence = `Redis failed a command: ${withoutPassword(error, this.address)}`;
    if (this.connection.redis.status === 'ready' && !this.warnings.has(sentence) && this.warnings.size < 10) {
      this.warnings.add(sentence);
      this.notify(sentence);
    }
    return undefined;
  }

  private async lookForWorkers(): Promise<void> {
    const hasWorkers = this.active.size > 0 || (await this.queue.getWorkersCount()) > 0;
    if (this.hadWorkers && !hasWorkers)
      this.notify(
        `Waiting for workers: there are none on ${this.address.shown}. Start one with "linpoint worker --queue URL".`,
      );
    this.hadWorkers = hasWorkers;
  }
}
