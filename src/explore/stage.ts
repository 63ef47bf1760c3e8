import { InputError } from '../../checkers/input-error.js';
import { collectGarbage } from '../host/collect-garbage.js';
import { isThenable, type Methods } from '../subject/attachment.js';
import { SETUP_ALLOWANCE, setupFailed } from '../subject/lifecycle.js';
import type { LoadedSubject } from '../subject/load-subject.js';
import type { CreateContext } from '../subject/subject.js';
import { describeThrown, type Thrown } from '../subject/thrown.js';
import { hintsOnMemory, unsendable } from '../workers/shared-memory.js';
import { sharedWords, WordReader } from '../workers/words.js';
import { type Gathered, WorkerPool } from '../workers/worker-pool.js';
import { workerSetup } from '../workers/worker-setup.js';
import * as Board from './board.js';
import { Surroundings, surroundWith } from './determinism.js';
import { Execution } from './execution.js';
import { MemoryMap } from './memory-map.js';
import type { Job } from './schedule.js';

export interface StageOptions {
  hangTimeout: number;
  signal?: AbortSignal;
}

/** Gives the next job, or nothing if there is none for now. */
export type JobSource = () => Job | undefined;

const LOG_WORDS = 1 << 23;
const LARGEST_BATCH = 64;
const BYTES_PER_BATCH = 1 << 24;
const BYTES_PER_COLLECTION = 1 << 27;
/** Low, so that a stuck schedule costs little. What it stops is tried again with a far higher limit. */
const FIRST_STALL_LIMIT = 30_000;

/** `obstacle` is the message without its advice, for callers that go on in another way by themselves. */
export class CannotExplore extends InputError {
  constructor(readonly obstacle: string) {
    super(`${obstacle} Use "linpoint run" for this subject.`);
  }
}

export function cannotExplore(why: string): InputError {
  return new CannotExplore(`${why}, so explore cannot control its schedule.`);
}

/** Workers that play job after job, each on a fresh instance of the subject. */
export class Stage {
  stallLimit = FIRST_STALL_LIMIT;
  /** What each worker's `attach` returned. */
  methods: Methods[] = [];
  /** What may explain a violation. */
  hints: string[] = [];
  private pool: WorkerPool<Board.Batch, Thrown | null> | undefined;
  private attachFirst = true;
  private instanceBytes = 0;
  private bytesSinceCollection = 0;
  /** Sent and not yet read, oldest first. The workers play one while this thread reads the one before. */
  private readonly flying: Board.Batch[] = [];
  private readonly spareLogs: Int32Array[] = [];

  constructor(
    readonly subject: LoadedSubject,
    readonly context: CreateContext,
    readonly options: StageOptions,
  ) {}

  /** Starts the workers, and has them attach once to learn their methods. */
  async open(): Promise<void> {
    const scenario = Array.from({ length: this.context.processes }, () => []);
    const probe = await this.play({
      scenario,
      plan: { kind: 'turns', turns: [] },
      random: 0,
      patience: 1,
      traced: true,
    });
    if (probe.ending === 'uncontrolled') throw cannotExplore(probe.excuse);
    if (probe.ending === 'hang') throw cannotExplore('attach did not return when the workers attached one at a time');
    if (probe.thrown) throw setupFailed(`attach, in process ${probe.thrown.process},`, probe.thrown);
    this.methods = probe.methods;
    this.attachFirst = probe.attachTouchesMemory;
    this.instanceBytes = probe.memory?.bytes ?? 0;
  }

  async play(job: Job, stallLimit = this.stallLimit): Promise<Execution> {
    await this.hire();
    this.send([job], stallLimit);
    return (await this.receive()).executions[0];
  }

  /**
   * Plays jobs until there are no more, `visit` returns true, or the deadline passes. Short of the deadline, what is
   * played and visited never depends on timing. Returns the jobs that were taken and not visited.
   */
  async perform(source: JobSource, visit: (execution: Execution) => boolean, deadline = Infinity): Promise<Job[]> {
    const backlog: Job[] = [];
    const cancel = (): void => {
      for (const { board } of this.flying) Atomics.store(board, Board.CANCEL, 1);
    };
    const timer = setTimeout(cancel, Math.max(0, Math.min(deadline - performance.now(), 2 ** 31 - 1)));
    try {
      for (let size = 2, stopped = false; !stopped && performance.now() < deadline; ) {
        await this.hire();
        while (this.flying.length < 2) {
          const jobs = take(
            () => backlog.shift() ?? source(),
            Math.min(size, Math.ceil(BYTES_PER_BATCH / this.instanceBytes)),
          );
          if (jobs.length === 0) break;
          this.send(jobs, this.stallLimit);
          size = Math.min(2 * size, LARGEST_BATCH);
        }
        if (this.flying.length === 0) break;
        const { executions, unplayed } = await this.receive();
        const last = executions.findIndex(visit);
        stopped = last >= 0;
        backlog.unshift(...(stopped ? executions.slice(last + 1).map(({ job }) => job) : []), ...unplayed);
      }
      cancel();
      backlog.push(...this.flying.flatMap(({ jobs }) => jobs));
      while (this.flying.length > 0) await this.receive();
      return backlog;
    } finally {
      clearTimeout(timer);
    }
  }

  async close(): Promise<void> {
    await this.pool?.terminate();
    this.pool = undefined;
    for (const batch of this.flying.splice(0)) this.retire(batch);
  }

  private async hire(): Promise<void> {
    this.options.signal?.throwIfAborted();
    if (this.pool) return;
    const { subject, context, options } = this;
    const setup = (process: number) => ({ workerData: workerSetup(subject, process, context.processes) });
    this.pool = new WorkerPool(new URL('./worker/entry.js', import.meta.url), context.processes, setup, options.signal);
    const loaded = await this.pool.gather({
      heartbeat: () => 0,
      patience: () => options.hangTimeout + 3 * SETUP_ALLOWANCE,
    });
    if ('hung' in loaded) throw new InputError('the subject did not finish loading in a worker');
    const thrown = 'crash' in loaded ? loaded.crash : loaded.messages.find(Boolean);
    if (thrown) throw setupFailed('loading the subject in a worker', thrown);
  }

  private create(jobs: readonly Job[]): unknown[] {
    const { definition } = this.subject;
    let time = 0;
    const world = new Surroundings((milliseconds) => {
      time += milliseconds;
      return time;
    });
    const restore = surroundWith(world);
    try {
      return jobs.map(({ random }) => {
        time = 0;
        world.reseed(`${random}/create`);
        return definition.create({ ...this.context });
      });
    } catch (error) {
      throw setupFailed('create', describeThrown(error));
    } finally {
      restore();
    }
  }

  private send(jobs: Job[], stallLimit: number): void {
    const collect = this.bytesSinceCollection > BYTES_PER_COLLECTION;
    if (collect) collectGarbage();
    this.bytesSinceCollection = (collect ? 0 : this.bytesSinceCollection) + jobs.length * this.instanceBytes;
    const instances = this.create(jobs);
    const batch: Board.Batch = {
      jobs,
      instances,
      board: sharedWords(Board.BOARD_WORDS),
      clock: new Float64Array(new SharedArrayBuffer(8 * Board.CLOCK_CELLS)),
      log: this.spareLogs.pop() ?? sharedWords(LOG_WORDS),
      stallLimit,
      attachFirst: this.attachFirst,
      collect,
    };
    this.flying.push(batch);
    if (instances.some(isThenable)) throw cannotExplore('create is async');
    if (this.methods.length === 0) this.hints = hintsOnMemory(instances[0]);
    try {
      this.pool?.broadcast(() => batch);
    } catch (error) {
      throw unsendable(error);
    }
  }

  private async receive(): Promise<{ executions: Execution[]; unplayed: Job[] }> {
    const pool = this.pool as WorkerPool<Board.Batch, Thrown | null>;
    const batch = this.flying[0];
    const { board, jobs } = batch;
    const heartbeat = (): number => Atomics.load(board, Board.PULSE);
    const patience = (): number => this.options.hangTimeout + (heartbeat() === 0 ? SETUP_ALLOWANCE : 0);
    const gathered = await pool.gather({ heartbeat, patience });
    const lost = !('messages' in gathered);
    if (lost) await pool.terminate();

    const executions: Execution[] = [];
    const reader = new WordReader(batch.log);
    const limit = Atomics.load(board, Board.LOG_LENGTH);
    while (reader.at < limit || (lost && executions.length <= board[Board.JOB])) {
      const execution = new Execution(jobs[executions.length]);
      execution.read(reader, limit);
      if (execution.job.traced) execution.memory = new MemoryMap(batch.instances[executions.length]);
      if (!execution.complete) explainLoss(execution, gathered);
      executions.push(execution);
    }
    this.retire(this.flying.shift() as Board.Batch);
    const unplayed = [...jobs.slice(executions.length), ...(lost ? this.flying.flatMap((next) => next.jobs) : [])];
    if (lost) await this.close();
    return { executions, unplayed };
  }

  private retire({ log, instances }: Board.Batch): void {
    const { definition } = this.subject;
    this.spareLogs.push(log);
    for (const instance of instances) {
      // A schedule that was cut off may leave the object in any state, and it is not used again.
      if (definition.close || isThenable(instance)) (async () => definition.close?.(await instance))().catch(() => {});
    }
  }
}

function take(source: JobSource, count: number): Job[] {
  const jobs: Job[] = [];
  while (jobs.length < count) {
    const job = source();
    if (!job) break;
    jobs.push(job);
  }
  return jobs;
}

/** A schedule that had ended before a worker was lost keeps its ending. */
function explainLoss(execution: Execution, gathered: Gathered<unknown>): void {
  if (execution.ending !== 'finished') return;
  execution.ending = 'crash' in gathered ? 'exception' : 'hang';
  if (!('crash' in gathered)) return;
  execution.thrown = gathered.crash;
  execution.events.push({ kind: 'throw', process: gathered.crash.process, thrown: gathered.crash });
}
