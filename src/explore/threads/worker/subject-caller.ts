import { type Attachment, closesItself, isThenable, methodsOf } from '../../../subject/attachment.js';
import { FailedTries } from '../../../subject/pairs.js';
import type { Subject } from '../../../subject/subject.js';
import { describeThrown, type Thrown } from '../../../subject/thrown.js';
import { doubled, WordReader, WordWriter } from '../../../workers/words.js';
import type { WorkerSetup } from '../../../workers/worker-setup.js';
import type { Environment } from '../../determinism.js';
import { LONG_DELAY } from '../../execution.js';
import { ATTACH } from '../../schedule.js';
import { adoptInstance } from '../intercept/intercept.js';
import { interception, refuse } from '../intercept/interception.js';
import { releaseRegions } from '../intercept/regions.js';
import * as Log from '../log-format.js';
import * as State from '../shared-state.js';
import { Stopwatch } from './clock.js';
import { eventLoop } from './event-loop.js';
import type { Scheduler } from './scheduler.js';

const scratch = new WordWriter(new Int32Array(256), doubled);

/** A result may be a view of shared memory, and reading that belongs to the operation. */
function copied(result: object): unknown {
  scratch.length = 0;
  scratch.value(result);
  return new WordReader(scratch.words).value();
}

/** Calls the subject's code in one worker: its `attach`, its operations and its `close`. */
export class SubjectCaller {
  /** The first thing that a `close` has thrown, until it is taken. */
  closeFailure: Thrown | null = null;
  private attachment: Attachment | undefined;
  private ranToTheEnd = false;
  private readonly stopwatch = new Stopwatch();

  constructor(
    private readonly subject: Subject,
    readonly setup: WorkerSetup,
    readonly environment: Environment,
  ) {}

  async attach(scheduler: Scheduler, isScheduled: boolean): Promise<void> {
    const { setup, environment } = this;
    const { schedule, batch, state, log, me } = scheduler;
    const closing = this.detach();
    if (closing) await closing;
    environment.begin(schedule, me, batch.times[state[State.SCHEDULE]]);
    const shared = adoptInstance(batch.instances[state[State.SCHEDULE]], schedule.version);
    if (isScheduled) this.begin(scheduler, ATTACH);
    let attachment: unknown = this.subject.attach(shared, { process: me, processes: setup.processes });
    if (isThenable(attachment) && !isScheduled) refuse('attach is async only at times');
    else if (isThenable(attachment)) attachment = await eventLoop.settle(scheduler, attachment, 'attach');
    else if (eventLoop.isInUse) await eventLoop.drain(scheduler);
    this.attachment = attachment as Attachment;
    interception.scheduler = undefined;
    if (interception.uncontrolled || scheduler.hasEnded) scheduler.unwind();
    // No operation may see the clock go back from what this worker saw as it attached.
    if (schedule.version !== 1) batch.clock[State.NOW] = Math.max(batch.clock[State.NOW], environment.ownTime);
    if (schedule.traced)
      log.valueEvent(Log.ATTACHED, me, Number(eventLoop.isInUse), methodsOf(attachment, setup.operations));
  }

  async runScript(scheduler: Scheduler): Promise<void> {
    const attachment = this.attachment as Attachment;
    const script = scheduler.schedule.scenario[scheduler.me];
    const failedTries = new FailedTries(this.setup.tries);
    for (let op = 0; op < script.length; op++) {
      const { f, args } = script[op];
      if (failedTries.skips(f)) continue;
      // The schedules of a batch share their scenario, and an operation may change its arguments.
      const ownArgs = args.some((arg) => typeof arg === 'object') ? structuredClone(args) : args;
      this.begin(scheduler, op);
      let result: unknown;
      try {
        result = attachment[f](...ownArgs);
        if (isThenable(result)) result = await eventLoop.settle(scheduler, result, f);
      } catch (error) {
        if (!this.mayHaveGivenUp(scheduler)) throw error;
        // The others go on, since it may have left the object broken. The judge says whether it had the right.
        interception.scheduler = undefined;
        scheduler.log.valueEvent(Log.THROW, scheduler.me, 1, [describeThrown(error), this.stopwatch.read()]);
        return this.linger(scheduler);
      }
      if (interception.uncontrolled) scheduler.unwind();
      if (typeof result === 'object' && result !== null)
        result = this.setup.ignored.includes(f) ? null : copied(result);
      scheduler.endOperation(result);
      failedTries.noteResult(f, result);
      if (eventLoop.isInUse) await eventLoop.drain(scheduler);
      // The next call is made alone, so nothing that it may need can be left for later.
      if (eventLoop.isInUse && scheduler.schedule.sequential) await eventLoop.runLeftOvers(scheduler);
      interception.scheduler = undefined;
    }
    this.ranToTheEnd = true;
    if (eventLoop.isInUse) await this.linger(scheduler);
  }

  private mayHaveGivenUp({ hasEnded, state, schedule }: Scheduler): boolean {
    const mustEnd = hasEnded || interception.uncontrolled || state[State.PAUSED] !== 0 || schedule.version === 1;
    return !mustEnd && this.stopwatch.read().heldBack >= LONG_DELAY;
  }

  private async linger(scheduler: Scheduler): Promise<void> {
    if (scheduler.schedule.sequential) return;
    interception.scheduler = scheduler;
    await eventLoop.linger(scheduler);
    interception.scheduler = undefined;
  }

  /** Ends the schedule for what came out of `attach` or a script, unless it has ended already. */
  async endWith(error: unknown, scheduler: Scheduler): Promise<void> {
    const { log, state, me } = scheduler;
    const wasRunning = interception.scheduler;
    interception.scheduler = undefined;
    if (interception.uncontrolled) scheduler.end('uncontrolled', interception.uncontrolled);
    if (!scheduler.hasEnded) {
      const delay = this.stopwatch.read();
      log.valueEvent(Log.THROW, me, 0, [describeThrown(error), delay]);
      // To give up on a worker that is paused is not to finish without it.
      scheduler.end(state[State.PAUSED] !== 0 && delay.heldBack >= LONG_DELAY ? 'blocking' : 'exception');
    }
    if (!eventLoop.isInUse) return;
    // The microtasks that are left must be unwound too, or they would run in the next schedule.
    interception.scheduler = wasRunning;
    await eventLoop.flush();
    interception.scheduler = undefined;
  }

  /** Gives a promise only if `close` is async. */
  detach(): Promise<void> | undefined {
    const { attachment, ranToTheEnd } = this;
    this.attachment = undefined;
    this.ranToTheEnd = false;
    eventLoop.reset();
    releaseRegions();
    if (!attachment || !closesItself(attachment, this.setup.operations)) return undefined;
    // A script that was cut off may leave the object in any state, so what its `close` throws means nothing.
    const note = (error: unknown): void => {
      if (ranToTheEnd) this.closeFailure ??= describeThrown(error);
    };
    try {
      const closed = attachment.close();
      return isThenable(closed) ? eventLoop.awaitBriefly(Promise.resolve(closed).catch(note)) : undefined;
    } catch (error) {
      return void note(error);
    } finally {
      interception.uncontrolled = undefined;
    }
  }

  private begin(scheduler: Scheduler, op: number): void {
    scheduler.beginOperation(op);
    this.stopwatch.start(scheduler.batch.clock);
    eventLoop.beginOperation();
    interception.scheduler = scheduler;
  }
}
