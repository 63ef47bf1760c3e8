import { randomUUID } from 'node:crypto';
import { once, setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job as QueuedJob } from 'bullmq';
import { InputError } from '../../../checkers/input-error.js';
import type { SearchJob } from '../job/job.js';
import { runInChildProcess } from '../job/job-process.js';
import { type Finding, type Outcome, outcomeOf } from '../job/outcome.js';
import { memoryShare } from '../runner.js';
import { acceptJob } from './accept-job.js';
import { type Address, withoutPassword } from './address.js';
import { connect, type Notify } from './connection.js';
import { isFinding, type Payload, QUEUE_NAME, type Reply } from './payload.js';

export interface WorkerOptions {
  parallel: number;
  signal: AbortSignal;
  notify: Notify;
  onReady: () => void;
  onJob: (job: SearchJob, outcome: Outcome) => void;
}

/**
 * BullMQ's defaults of 30 s allow for jobs that block the worker. Ours run in other processes, so the locks can be
 * short, and a dead worker's jobs are back in the queue within about 10 s.
 */
const RECOVERY = { lockDuration: 6000, stalledInterval: 2000, maxStalledCount: 3 };
/** A worker that refused at once would take every job from those that are busy. */
const REFUSAL_MILLISECONDS = 1000;
const CLOSE_MILLISECONDS = 2000;

async function outcomeFor(job: SearchJob, queued: QueuedJob<Payload>, options: WorkerOptions): Promise<Outcome> {
  const earlier = queued.data.finding;
  const onFinding = (finding: Finding): void => void queued.updateData({ ...queued.data, finding }).catch(() => {});
  const maxMemory = Math.min(job.maxMemory, memoryShare(options.parallel));
  const outcome = await runInChildProcess({ ...job, maxMemory }, { signal: options.signal, onFinding });
  // Free-running workers may not fail twice.
  if (outcome.ending !== 'failed' && isFinding(earlier))
    return outcomeOf('failed', { ...outcome, findings: [earlier] });
  if (outcome.ending === 'stopped' && options.signal.aborted) throw new Error('its worker was stopped');
  return outcome;
}

/** Does a queue's jobs until the signal aborts. Those that it has in hand then go back to the queue. */
export async function serve(address: Address, options: WorkerOptions): Promise<void> {
  const { parallel, signal } = options;
  let lastSaid = '';
  const notify: Notify = (sentence) => {
    if (sentence !== lastSaid) options.notify(sentence);
    lastSaid = sentence;
  };
  // BullMQ requires of a worker that its commands wait for as long as Redis is away.
  const { bullmq, redis } = await connect(address, { maxRetriesPerRequest: null }, notify);
  const name = randomUUID();
  const process = async (queued: QueuedJob<Payload>): Promise<Reply> => {
    let job: SearchJob;
    try {
      job = acceptJob(queued.data);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      notify(`Refused a job: ${error.message}`);
      await sleep(REFUSAL_MILLISECONDS);
      return { refusal: error.message, worker: name };
    }
    const outcome = await outcomeFor(job, queued, options);
    options.onJob(job, outcome);
    return { outcome };
  };
  setMaxListeners(0, signal);
  const worker = new bullmq.Worker(QUEUE_NAME, process, { connection: redis, concurrency: parallel, ...RECOVERY });
  worker.on('error', (error) => {
    if (redis.status === 'ready' && !('syscall' in error)) notify(`BullMQ: ${withoutPassword(error, address)}`);
  });
  const stopped = signal.aborted ? Promise.resolve() : once(signal, 'abort');
  try {
    const ready = worker.waitUntilReady().then(options.onReady, (error) => {
      throw new InputError(`cannot use Redis at ${address.shown}: ${withoutPassword(error, address)}`);
    });
    await Promise.race([ready, stopped]);
    await stopped;
  } finally {
    // Without Redis, `close` would wait for ever.
    await Promise.race([worker.close(), sleep(CLOSE_MILLISECONDS, undefined, { ref: false })]);
    redis.disconnect();
  }
}
