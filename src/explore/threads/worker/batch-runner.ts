import { activeProcesses } from '../../../subject/scenarios/scenario.js';
import { bit, lowestOf } from '../../process-set.js';
import { ATTACH, type Schedule } from '../../schedule.js';
import type { Progress } from '../../strategies/policy.js';
import { policyFor } from '../../strategies/policy-for.js';
import * as Log from '../log-format.js';
import * as State from '../shared-state.js';
import { LogWriter } from './log-writer.js';
import { park, unpark } from './parking.js';
import { Scheduler } from './scheduler.js';
import type { SubjectCaller } from './subject-caller.js';

/** Runs one worker's part in a batch. Whoever ends a schedule starts the next, so the main thread is not needed. */
export class BatchRunner {
  private readonly state: Int32Array;
  private readonly log: LogWriter;
  private readonly me: number;
  private readonly policyState: Int32Array;
  private readonly progress: Progress;
  private attachedFor = -1;

  constructor(
    private readonly caller: SubjectCaller,
    private readonly batch: State.Batch,
  ) {
    this.state = batch.state;
    this.log = new LogWriter(batch.log, batch.state);
    this.me = caller.setup.process;
    this.policyState = batch.state.subarray(State.POLICY_STATE, State.END_OF_RESET);
    this.progress = State.progressIn(batch.state);
  }

  async run(): Promise<void> {
    const { state, me } = this;
    let next = me === 0 ? this.startSchedule(0) : undefined;
    for (;;) {
      if (next !== me) {
        if (next !== undefined) unpark(state, next);
        park(state, me);
      }
      if (state[State.SCHEDULE] === State.OVER) break;
      next = (await this.runOwnPart()) ?? this.endSchedule();
    }
    await this.caller.detach();
  }

  /** Returns who moves next. */
  private startSchedule(index: number): number {
    const { state, batch } = this;
    const { setup } = this.caller;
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
  private async runOwnPart(): Promise<number | undefined> {
    const { state, caller } = this;
    const scheduler = this.scheduler();
    const onlyAttaching = state[State.ATTACHING] !== 0;
    try {
      if (this.attachedFor !== state[State.SCHEDULE]) {
        this.attachedFor = state[State.SCHEDULE];
        await caller.attach(scheduler, this.schedulesAttach());
      }
      if (!onlyAttaching) await caller.runScript(scheduler);
    } catch (error) {
      await caller.endWith(error, scheduler);
    }
    state[State.USES] |= caller.environment.uses;
    if (!onlyAttaching) return scheduler.finish();
    const next = this.schedulesAttach() ? scheduler.finish() : this.nextToAttach();
    return next ?? (scheduler.hasEnded ? undefined : this.startCalls());
  }

  private nextToAttach(): number | undefined {
    const { state } = this;
    state[State.ALIVE] &= ~bit(this.me);
    return state[State.ALIVE] === 0 || state[State.ENDED] !== 0 ? undefined : lowestOf(state[State.ALIVE]);
  }
}
