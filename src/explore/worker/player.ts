import { types } from 'node:util';
import { type Attachment, isThenable, methodsOf } from '../../subject/attachment.js';
import type { Call } from '../../subject/scenarios/scenario.js';
import { activeProcesses } from '../../subject/scenarios/scenario.js';
import type { Subject } from '../../subject/subject.js';
import { describeThrown } from '../../subject/thrown.js';
import { bufferOf, visitMemory } from '../../workers/shared-memory.js';
import { doubled, WordReader, WordWriter } from '../../workers/words.js';
import type { WorkerSetup } from '../../workers/worker-setup.js';
import * as Board from '../board.js';
import type { Surroundings } from '../determinism.js';
import * as Log from '../log-format.js';
import { bit, lowestOf } from '../schedule.js';
import { awaitBaton, passBaton } from './baton.js';
import { control, sharedBuffers } from './control.js';
import { EventLog } from './event-log.js';
import { Scheduler } from './scheduler.js';
import { wrapView } from './shared-views.js';
import { hadLongDelay } from './time.js';

const scratch = new WordWriter(new Int32Array(256), doubled);

/** A result may be a view of shared memory, and reading that belongs to the operation. */
function settled(result: object): unknown {
  scratch.length = 0;
  scratch.value(result);
  return new WordReader(scratch.words).value();
}

/** Numbers the shared buffers as every other thread does, and puts stand-ins in the place of their views. */
function adopt(instance: unknown): unknown {
  let count = 0;
  return visitMemory(instance, (memory) => {
    const buffer = bufferOf(memory);
    if (types.isSharedArrayBuffer(buffer) && !sharedBuffers.has(buffer)) sharedBuffers.set(buffer, count++);
    return wrapView(memory);
  });
}

function refusePromise(value: unknown, what: string): void {
  if (!isThenable(value)) return;
  value.then(undefined, () => {});
  control.uncontrolled ??= `${what} is async`;
}

/** Plays one worker's part in a batch. Whoever ends a job starts the next, so the main thread is not needed. */
export class Player {
  private readonly board: Int32Array;
  private readonly log: EventLog;
  private readonly me: number;
  private attachment: Attachment | undefined;
  private attachedFor = -1;

  constructor(
    private readonly subject: Subject,
    private readonly setup: WorkerSetup,
    private readonly world: Surroundings,
    private readonly batch: Board.Batch,
  ) {
    this.board = batch.board;
    this.log = new EventLog(batch.log, batch.board);
    this.me = setup.process;
  }

  play(): void {
    const { board, me } = this;
    let next = me === 0 ? this.startJob(0) : undefined;
    for (;;) {
      if (next !== me) {
        if (next !== undefined) passBaton(board, next);
        awaitBaton(board, me);
      }
      if (board[Board.JOB] === Board.OVER) break;
      next = this.takeTurn() ?? this.endJob();
    }
    this.detach();
  }

  /** Returns who gets the baton. */
  private startJob(index: number): number {
    const { board, batch, setup } = this;
    if (index === batch.jobs.length || Atomics.load(board, Board.CANCEL) !== 0 || this.log.isHalfFull()) {
      board[Board.JOB] = Board.OVER;
      for (let other = 0; other < setup.processes; other++) if (other !== this.me) passBaton(board, other);
      return this.me;
    }
    const job = batch.jobs[index];
    board[Board.JOB] = index;
    board.fill(0, Board.FIRST_OF_JOB, Board.END_OF_JOB);
    batch.clock.fill(0);
    for (const process of activeProcesses(job.scenario)) board[Board.ALIVE] |= bit(process);
    if (!batch.attachFirst && !job.traced) return this.scheduler().opening() ?? this.endJob();
    board[Board.UNATTACHED] = bit(setup.processes) - 1;
    return 0;
  }

  private endJob(): number {
    const { board } = this;
    const counts = [Board.POINTS, Board.ATOMIC_POINTS, Board.ACCESS_COUNT];
    this.log.event(Log.END, this.me, 0, ...counts.map((cell) => board[cell]), Number(hadLongDelay(this.batch)));
    return this.startJob(board[Board.JOB] + 1);
  }

  private scheduler(): Scheduler {
    return new Scheduler(this.batch, this.batch.jobs[this.board[Board.JOB]], this.log, this.me);
  }

  /** Attaches, or goes through the whole script. Returns who gets the baton, unless the job is over. */
  private takeTurn(): number | undefined {
    const { board, me } = this;
    const scheduler = this.scheduler();
    const onlyAttaching = board[Board.UNATTACHED] !== 0;
    try {
      if (this.attachedFor !== board[Board.JOB]) this.attach(scheduler);
      if (!onlyAttaching) this.perform(scheduler, scheduler.job.scenario[me]);
    } catch (error) {
      control.scheduler = undefined;
      if (control.uncontrolled) scheduler.end('uncontrolled', control.uncontrolled);
      if (!scheduler.hasEnded) this.log.valueEvent(Log.THROW, me, 0, describeThrown(error));
      // To give up on a worker that is paused is not to finish without it.
      scheduler.end(board[Board.PAUSED] !== 0 && hadLongDelay(this.batch) ? 'blocking' : 'exception');
    }
    if (!onlyAttaching) return scheduler.finish();
    if (scheduler.hasEnded) return undefined;
    board[Board.UNATTACHED] &= ~bit(me);
    return board[Board.UNATTACHED] === 0 ? scheduler.opening() : lowestOf(board[Board.UNATTACHED]);
  }

  private attach(scheduler: Scheduler): void {
    const { setup, me } = this;
    this.detach();
    this.attachedFor = this.board[Board.JOB];
    this.world.reseed(`${scheduler.job.random}/${me}`);
    control.touchedOutside = false;
    const shared = adopt(this.batch.instances[this.attachedFor]);
    this.attachment = this.subject.attach(shared, { process: me, processes: setup.processes }) as Attachment;
    refusePromise(this.attachment, 'attach');
    if (control.uncontrolled) scheduler.unwind();
    if (!scheduler.job.traced) return;
    const methods = methodsOf(this.attachment, setup.operations);
    this.log.valueEvent(Log.ATTACHED, me, Number(control.touchedOutside), methods);
  }

  private detach(): void {
    const { attachment } = this;
    this.attachment = undefined;
    if (typeof attachment?.close !== 'function' || this.setup.operations.includes('close')) return;
    try {
      Promise.resolve(attachment.close()).catch(() => {});
    } catch {
      // A schedule that was cut off may leave the object in any state, and it is not used again.
    }
  }

  private perform(scheduler: Scheduler, script: readonly Call[]): void {
    const attachment = this.attachment as Attachment;
    for (let op = 0; op < script.length; op++) {
      const { f, args } = script[op];
      // The jobs of a batch share their scenario, and an operation may change its arguments.
      const ownArgs = args.some((arg) => typeof arg === 'object') ? structuredClone(args) : args;
      scheduler.beginOperation(op);
      control.scheduler = scheduler;
      let result = attachment[f](...ownArgs);
      refusePromise(result, f);
      if (control.uncontrolled) scheduler.unwind();
      if (typeof result === 'object' && result !== null)
        result = this.setup.ignored.includes(f) ? null : settled(result);
      control.scheduler = undefined;
      scheduler.endOperation(result);
    }
  }
}
