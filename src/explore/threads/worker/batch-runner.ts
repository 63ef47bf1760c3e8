import { types } from 'node:util';
import { type Attachment, isThenable, methodsOf } from '../../../subject/attachment.js';
import { activeProcesses, type Call } from '../../../subject/scenarios/scenario.js';
import type { Subject } from '../../../subject/subject.js';
import { describeThrown } from '../../../subject/thrown.js';
import { bufferOf, visitMemory } from '../../../workers/shared-memory.js';
import { doubled, WordReader, WordWriter } from '../../../workers/words.js';
import type { WorkerSetup } from '../../../workers/worker-setup.js';
import type { Environment } from '../../determinism.js';
import { bit, lowestOf } from '../../process-set.js';
import type { Progress } from '../../strategies/policy.js';
import { policyFor } from '../../strategies/policy-for.js';
import { interception, sharedBuffers } from '../intercept/interception.js';
import { wrapView } from '../intercept/typed-arrays.js';
import * as Log from '../log-format.js';
import * as State from '../shared-state.js';
import { hadLongDelay } from './clock.js';
import { LogWriter } from './log-writer.js';
import { park, unpark } from './parking.js';
import { Scheduler } from './scheduler.js';

const scratch = new WordWriter(new Int32Array(256), doubled);

/** A result may be a view of shared memory, and reading that belongs to the operation. */
function copied(result: object): unknown {
  scratch.length = 0;
  scratch.value(result);
  return new WordReader(scratch.words).value();
}

/** Numbers the shared buffers as every other thread does, and puts stand-ins in the place of their views. */
function withStandIns(instance: unknown): unknown {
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
  interception.uncontrolled ??= `${what} is async`;
}

/** Runs one worker's part in a batch. Whoever ends a schedule starts the next, so the main thread is not needed. */
export class BatchRunner {
  private readonly state: Int32Array;
  private readonly log: LogWriter;
  private readonly me: number;
  private readonly policyState: Int32Array;
  private readonly progress: Progress;
  private attachment: Attachment | undefined;
  private attachedFor = -1;

  constructor(
    private readonly subject: Subject,
    private readonly setup: WorkerSetup,
    private readonly environment: Environment,
    private readonly batch: State.Batch,
  ) {
    this.state = batch.state;
    this.log = new LogWriter(batch.log, batch.state);
    this.me = setup.process;
    this.policyState = batch.state.subarray(State.POLICY_STATE, State.END_OF_RESET);
    this.progress = State.progressIn(batch.state);
  }

  run(): void {
    const { state, me } = this;
    let next = me === 0 ? this.startSchedule(0) : undefined;
    for (;;) {
      if (next !== me) {
        if (next !== undefined) unpark(state, next);
        park(state, me);
      }
      if (state[State.SCHEDULE] === State.OVER) break;
      next = this.runOwnPart() ?? this.endSchedule();
    }
    this.detach();
  }

  /** Returns who moves next. */
  private startSchedule(index: number): number {
    const { state, batch, setup } = this;
    if (index === batch.schedules.length || Atomics.load(state, State.CANCEL) !== 0 || this.log.isHalfFull()) {
      state[State.SCHEDULE] = State.OVER;
      for (let other = 0; other < setup.processes; other++) if (other !== this.me) unpark(state, other);
      return this.me;
    }
    const schedule = batch.schedules[index];
    state[State.SCHEDULE] = index;
    state.fill(0, State.FIRST_RESET, State.END_OF_RESET);
    batch.clock.fill(0);
    for (const process of activeProcesses(schedule.scenario)) state[State.ALIVE] |= bit(process);
    if (!batch.attachFirst && !schedule.traced) return this.scheduler().chooseFirst() ?? this.endSchedule();
    state[State.UNATTACHED] = bit(setup.processes) - 1;
    return 0;
  }

  private endSchedule(): number {
    const { state } = this;
    const counts = [State.POINTS, State.ATOMIC_POINTS, State.ACCESS_COUNT];
    this.log.event(Log.TOTALS, this.me, 0, ...counts.map((cell) => state[cell]), Number(hadLongDelay(this.batch)));
    return this.startSchedule(state[State.SCHEDULE] + 1);
  }

  private scheduler(): Scheduler {
    const schedule = this.batch.schedules[this.state[State.SCHEDULE]];
    return new Scheduler(
      this.batch,
      schedule,
      policyFor(schedule.plan, this.policyState, this.progress),
      this.log,
      this.me,
    );
  }

  /** Attaches, or goes through the whole script. Returns who moves next, unless the schedule is over. */
  private runOwnPart(): number | undefined {
    const { state, me } = this;
    const scheduler = this.scheduler();
    const onlyAttaching = state[State.UNATTACHED] !== 0;
    try {
      if (this.attachedFor !== state[State.SCHEDULE]) this.attach(scheduler);
      if (!onlyAttaching) this.runScript(scheduler, scheduler.schedule.scenario[me]);
    } catch (error) {
      interception.scheduler = undefined;
      if (interception.uncontrolled) scheduler.end('uncontrolled', interception.uncontrolled);
      if (!scheduler.hasEnded) this.log.valueEvent(Log.THROW, me, 0, describeThrown(error));
      // To give up on a worker that is paused is not to finish without it.
      scheduler.end(state[State.PAUSED] !== 0 && hadLongDelay(this.batch) ? 'blocking' : 'exception');
    }
    if (!onlyAttaching) return scheduler.finish();
    if (scheduler.hasEnded) return undefined;
    state[State.UNATTACHED] &= ~bit(me);
    return state[State.UNATTACHED] === 0 ? scheduler.chooseFirst() : lowestOf(state[State.UNATTACHED]);
  }

  private attach(scheduler: Scheduler): void {
    const { setup, me } = this;
    this.detach();
    this.attachedFor = this.state[State.SCHEDULE];
    this.environment.reseed(`${scheduler.schedule.random}/${me}`);
    interception.touchedOutside = false;
    const shared = withStandIns(this.batch.instances[this.attachedFor]);
    this.attachment = this.subject.attach(shared, { process: me, processes: setup.processes }) as Attachment;
    refusePromise(this.attachment, 'attach');
    if (interception.uncontrolled) scheduler.unwind();
    if (!scheduler.schedule.traced) return;
    const methods = methodsOf(this.attachment, setup.operations);
    this.log.valueEvent(Log.ATTACHED, me, Number(interception.touchedOutside), methods);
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

  private runScript(scheduler: Scheduler, script: readonly Call[]): void {
    const attachment = this.attachment as Attachment;
    for (let op = 0; op < script.length; op++) {
      const { f, args } = script[op];
      // The schedules of a batch share their scenario, and an operation may change its arguments.
      const ownArgs = args.some((arg) => typeof arg === 'object') ? structuredClone(args) : args;
      scheduler.beginOperation(op);
      interception.scheduler = scheduler;
      let result = attachment[f](...ownArgs);
      refusePromise(result, f);
      if (interception.uncontrolled) scheduler.unwind();
      if (typeof result === 'object' && result !== null)
        result = this.setup.ignored.includes(f) ? null : copied(result);
      interception.scheduler = undefined;
      scheduler.endOperation(result);
    }
  }
}
