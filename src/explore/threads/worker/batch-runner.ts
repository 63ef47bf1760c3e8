import { type Attachment, closesItself, isThenable, methodsOf } from '../../../subject/attachment.js';
import { FailedTries } from '../../../subject/pairs.js';
import { activeProcesses, type Call } from '../../../subject/scenarios/scenario.js';
import type { Subject } from '../../../subject/subject.js';
import { describeThrown } from '../../../subject/thrown.js';
import { doubled, WordReader, WordWriter } from '../../../workers/words.js';
import type { WorkerSetup } from '../../../workers/worker-setup.js';
import type { Environment } from '../../determinism.js';
import { LONG_DELAY } from '../../execution.js';
import { bit, lowestOf } from '../../process-set.js';
import { ATTACH, type Schedule } from '../../schedule.js';
import type { Progress } from '../../strategies/policy.js';
import { policyFor } from '../../strategies/policy-for.js';
import { adoptInstance } from '../intercept/intercept.js';
import { interception } from '../intercept/interception.js';
import { releaseRegions } from '../intercept/regions.js';
import * as Log from '../log-format.js';
import * as State from '../shared-state.js';
import { Stopwatch } from './clock.js';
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
  private readonly stopwatch: Stopwatch;
  private attachment: Attachment | undefined;
  private attachedFor = -1;
  private ranToTheEnd = false;

  constructor(
    private readonly subject: Subject,
    private readonly setup: WorkerSetup,
    private readonly environment: Environment,
    private readonly batch: State.Batch,
    private readonly onCloseFailure: (error: unknown) => void,
  ) {
    this.state = batch.state;
    this.log = new LogWriter(batch.log, batch.state);
    this.me = setup.process;
    this.policyState = batch.state.subarray(State.POLICY_STATE, State.END_OF_RESET);
    this.stopwatch = new Stopwatch(batch.clock);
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
    state[State.SCHEDULE] = index;
    state.fill(0, State.FIRST_RESET, State.END_OF_RESET);
    batch.clock.fill(0);
    batch.clock[State.NOW] = batch.times[index];
    if (batch.attaching === 'late') return this.startCalls() ?? this.endSchedule();
    state[State.ATTACHING] = 1;
    state[State.ALIVE] = batch.attaching === 'first' ? this.callers() : bit(setup.processes) - 1;
    if (state[State.ALIVE] === 0) return this.endSchedule();
    return this.schedulesAttach()
      ? (this.scheduler().chooseFirst(state[State.ALIVE], ATTACH) as number)
      : lowestOf(state[State.ALIVE]);
  }

  private startCalls(): number | undefined {
    this.state[State.ATTACHING] = 0;
    return this.scheduler().chooseFirst(this.callers(), 0);
  }

  private endSchedule(): number {
    const { state } = this;
    const counts = [State.POINTS, State.ATOMIC_POINTS, State.OPERATION_ACCESSES, State.YIELDS, State.USES];
    state[State.USES] |= this.batch.uses;
    this.log.event(Log.TOTALS, this.me, 0, ...counts.map((cell) => state[cell]));
    return this.startSchedule(state[State.SCHEDULE] + 1);
  }

  private get schedule(): Schedule {
    return this.batch.schedules[this.state[State.SCHEDULE]];
  }

  private callers(): number {
    return activeProcesses(this.schedule.scenario).reduce((callers, process) => callers | bit(process), 0);
  }

  /** In version 1, workers attached one at a time. */
  private schedulesAttach(): boolean {
    return this.batch.attaching === 'scheduled' && this.schedule.version !== 1;
  }

  private scheduler(): Scheduler {
    const { schedule } = this;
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
    const onlyAttaching = state[State.ATTACHING] !== 0;
    try {
      if (this.attachedFor !== state[State.SCHEDULE]) this.attach(scheduler);
      if (!onlyAttaching) this.runScript(scheduler, scheduler.schedule.scenario[me]);
    } catch (error) {
      interception.scheduler = undefined;
      this.endWith(error, scheduler);
    }
    state[State.USES] |= this.environment.uses;
    if (!onlyAttaching) return scheduler.finish();
    const next = this.schedulesAttach() ? scheduler.finish() : this.nextToAttach();
    return next ?? (scheduler.hasEnded ? undefined : this.startCalls());
  }

  private nextToAttach(): number | undefined {
    const { state } = this;
    state[State.ALIVE] &= ~bit(this.me);
    return state[State.ALIVE] === 0 || state[State.ENDED] !== 0 ? undefined : lowestOf(state[State.ALIVE]);
  }

  private endWith(error: unknown, scheduler: Scheduler): void {
    if (interception.uncontrolled) scheduler.end('uncontrolled', interception.uncontrolled);
    if (scheduler.hasEnded) return;
    const delay = this.stopwatch.read();
    this.log.valueEvent(Log.THROW, this.me, 0, [describeThrown(error), delay]);
    // To give up on a worker that is paused is not to finish without it.
    scheduler.end(this.state[State.PAUSED] !== 0 && delay.heldBack >= LONG_DELAY ? 'blocking' : 'exception');
  }

  private attach(scheduler: Scheduler): void {
    const { setup, me, batch, environment } = this;
    const { schedule } = scheduler;
    this.detach();
    this.attachedFor = this.state[State.SCHEDULE];
    this.ranToTheEnd = false;
    environment.begin(schedule, me, batch.times[this.attachedFor]);
    const shared = adoptInstance(batch.instances[this.attachedFor], schedule.version);
    this.stopwatch.start();
    if (this.schedulesAttach()) {
      scheduler.beginOperation(ATTACH);
      interception.scheduler = scheduler;
    }
    this.attachment = this.subject.attach(shared, { process: me, processes: setup.processes }) as Attachment;
    interception.scheduler = undefined;
    refusePromise(this.attachment, 'attach');
    if (interception.uncontrolled || scheduler.hasEnded) scheduler.unwind();
    // No operation may see the clock go back from what this worker saw as it attached.
    if (schedule.version !== 1) batch.clock[State.NOW] = Math.max(batch.clock[State.NOW], environment.ownTime);
    if (schedule.traced) this.log.valueEvent(Log.ATTACHED, me, 0, methodsOf(this.attachment, setup.operations));
  }

  private detach(): void {
    const { attachment } = this;
    this.attachment = undefined;
    releaseRegions();
    if (!attachment || !closesItself(attachment, this.setup.operations)) return;
    // A script that was cut off may leave the object in any state, so what its `close` throws means nothing.
    const note = this.ranToTheEnd ? this.onCloseFailure : () => {};
    try {
      Promise.resolve(attachment.close()).catch(note);
    } catch (error) {
      note(error);
    }
    interception.uncontrolled = undefined;
  }

  private runScript(scheduler: Scheduler, script: readonly Call[]): void {
    const attachment = this.attachment as Attachment;
    const failedTries = new FailedTries(this.setup.tries);
    for (let op = 0; op < script.length; op++) {
      const { f, args } = script[op];
      if (failedTries.skips(f)) continue;
      // The schedules of a batch share their scenario, and an operation may change its arguments.
      const ownArgs = args.some((arg) => typeof arg === 'object') ? structuredClone(args) : args;
      scheduler.beginOperation(op);
      this.stopwatch.start();
      interception.scheduler = scheduler;
      let result = attachment[f](...ownArgs);
      refusePromise(result, f);
      if (interception.uncontrolled) scheduler.unwind();
      if (typeof result === 'object' && result !== null)
        result = this.setup.ignored.includes(f) ? null : copied(result);
      interception.scheduler = undefined;
      scheduler.endOperation(result);
      failedTries.noteResult(f, result);
    }
    this.ranToTheEnd = true;
  }
}
