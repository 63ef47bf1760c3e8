import type { AsyncResource } from 'node:async_hooks';
import { type Cause, causeOf } from './causes.js';

/** An `effect` happens elsewhere: in a remote, or on the thread pool. The others are callbacks of the event loop. */
export type TaskKind = 'call' | 'effect' | 'answer' | 'timer' | 'immediate';

export const FAULTS = ['none', 'before', 'after'] as const;
export type Fault = (typeof FAULTS)[number];

/** Something that may happen next. */
export class Task {
  /** Counts up as tasks are added. */
  order = 0;
  /** When it was added, or when a timer is due. */
  readyAt = 0;
  /** Tasks that were added by one stretch of code have the same. */
  stretch = 0;
  /** Of a timer. */
  delay = 0;
  repeats = false;
  /** Tasks in one lane do not overtake each other. */
  lane: object | undefined;
  canFail = false;
  /** Whether it would keep a real process alive. */
  isAwaited = true;

  constructor(
    readonly kind: TaskKind,
    readonly scope: AsyncResource | undefined,
    /** The same each time that a loop comes round. */
    readonly label: string,
    readonly run: (fault: Fault) => void,
  ) {}

  get cause(): Cause | undefined {
    return causeOf(this.scope);
  }
}

/** A step takes this long, in milliseconds, and a timer is no finer than `RESOLUTION`. */
const TICK = 0.001;
const RESOLUTION = 1;
/** After so many steps without a return, each takes longer, so that a loop that polls for a deadline gets there. */
const QUICK_STEPS = 50;

/**
 * What is pending, and which of it Node could run next. Node's loop goes round three phases: timers by due time, then
 * answers in any order, then the immediates that were queued before that phase began.
 */
export class EventLoop {
  /** Simulated, in milliseconds. */
  now = 0;
  latency = 0;
  /** Unless a call has to be made in time, it does not keep a timer from firing. */
  hurriesCalls = true;
  /** Whether the subject has looked at the time, so that a delay might matter. */
  clockWasRead = false;
  /** Calls, effects and answers, oldest first. */
  readonly pending: Task[] = [];
  readonly timers: Task[] = [];
  readonly immediates: Task[] = [];
  private phase: 'timer' | 'answer' | 'immediate' = 'immediate';
  /** The order of the first task that was added during this phase. */
  private phaseStart = 0;
  private added = 0;
  private stretch = 0;
  private last: Task | undefined;
  /** Its stretch as it ran. An interval has another by now. */
  private lastStretch = 0;
  private readings = 0;

  reset(now: number): void {
    this.now = now;
    this.phaseStart = this.added = this.readings = 0;
    this.pending.length = this.timers.length = this.immediates.length = 0;
    this.phase = 'immediate';
    this.last = undefined;
    this.clockWasRead = false;
  }

  add(task: Task): Task {
    task.order = this.added++;
    task.stretch = this.stretch;
    task.readyAt = this.now + task.delay;
    const queue = this.queueOf(task);
    let at = queue.length;
    while (at > 0 && queue[at - 1].readyAt > task.readyAt) at--;
    if (at === queue.length) queue.push(task);
    else queue.splice(at, 0, task);
    return task;
  }

  has(task: Task): boolean {
    return this.queueOf(task).includes(task);
  }

  remove(task: Task): void {
    const queue = this.queueOf(task);
    const at = queue.indexOf(task);
    if (at === 0) queue.shift();
    else if (at > 0) queue.splice(at, 1);
  }

  /** A caller's own code runs here, and could queue a timer or an immediate between two of the subject's. */
  endStretch(): void {
    this.stretch++;
  }

  /** The clock speeds up within a step that keeps looking at it, so that a busy wait ends soon. */
  readClock(): number {
    this.clockWasRead = true;
    this.now += TICK + 0.0001 * this.readings++;
    return this.now;
  }

  /** Those that may run now, in the order in which they became ready. */
  runnable(): Task[] {
    const { phase, phaseStart, last } = this;
    const [timer, immediate] = [this.timers.at(0), this.immediates.at(0)];
    const isMidPhase = phase === 'immediate' && immediate !== undefined && immediate.order < phaseStart;
    const next = isMidPhase ? immediate : phase === 'timer' ? timer : undefined;
    if (next && last?.kind === next.kind && this.lastStretch === next.stretch && last.delay === next.delay)
      return [next];

    // To get to the next round, the loop has to pass the immediates, and then the timers that are due.
    const immediatesFirst = immediate !== undefined && (isMidPhase || phase !== 'immediate');
    const timerIsDue = timer !== undefined && timer.readyAt <= this.now;
    const takesAnyAnswer = phase === 'timer' || !(immediatesFirst || timerIsDue);
    const tasks: Task[] = [];
    let lanes: Set<object> | undefined;
    for (const task of this.pending) {
      if (task.lane) {
        if (lanes?.has(task.lane)) continue;
        lanes = (lanes ?? new Set()).add(task.lane);
      }
      if (task.kind !== 'answer' || takesAnyAnswer || (phase === 'answer' && task.order < phaseStart)) tasks.push(task);
    }
    if (immediate && (immediatesFirst || !timerIsDue)) insert(tasks, immediate);
    const isInPhase = phase === 'timer' && timer !== undefined && timer.order < phaseStart;
    if (timer && (isInPhase || !immediatesFirst) && (timerIsDue || timer.readyAt <= this.deadline())) {
      insert(tasks, timer);
    }
    return tasks;
  }

  /** The timer whose callback, or its microtasks, are running. */
  get firingTimer(): Task | undefined {
    return this.last?.kind === 'timer' ? this.last : undefined;
  }

  /** Whether anything that a real process would wait for is ready by then. An interval never ends, so it is not. */
  hasWorkBy(time: number): boolean {
    const isAwaited = (timer: Task): boolean => timer.isAwaited && !timer.repeats && timer.readyAt <= time;
    return this.pending.length + this.immediates.length > 0 || this.timers.some(isAwaited);
  }

  /** By how much the next step may be delayed, if that could make any difference. */
  slack(): number {
    if (!this.clockWasRead && this.timers.length === 0) return 0;
    const slack = Math.min(this.deadline(), (this.timers.at(0)?.readyAt ?? Infinity) - RESOLUTION / 2) - this.now;
    return slack > RESOLUTION && slack < Infinity ? slack : 0;
  }

  /** Runs a task that is runnable. `stall` is the number of steps since an operation returned. */
  run(task: Task, fault: Fault = 'none', stall = 0): void {
    this.remove(task);
    this.enterPhaseOf(task);
    this.stretch++;
    this.readings = 0;
    if (task.kind === 'timer') this.now = Math.max(this.now, task.readyAt);
    else this.tick(stall);
    if (task.scope) task.scope.runInAsyncScope(task.run, undefined, fault);
    else task.run(fault);
  }

  private enterPhaseOf(task: Task): void {
    const { kind } = task;
    if (kind === 'effect') return;
    this.last = task;
    this.lastStretch = task.stretch;
    // A caller can call from any phase. That of the immediates leaves the most orders open.
    const phase = kind !== 'call' ? kind : this.immediates.length === 0 ? 'immediate' : undefined;
    if (!phase || (phase === this.phase && task.order < this.phaseStart)) return;
    this.phase = phase;
    this.phaseStart = this.added;
  }

  private tick(stall: number): void {
    const limit = stall > QUICK_STEPS ? this.oldestPending() + Math.max(this.latency, RESOLUTION) : Infinity;
    const end = Math.min(
      this.now + TICK * Math.max(1, stall - QUICK_STEPS),
      limit,
      this.timers.at(0)?.readyAt ?? limit,
    );
    this.now = Math.max(this.now, end);
  }

  /** The clock stops here until the oldest task has run. */
  private deadline(): number {
    return Math.min(this.oldestPending() + this.latency, (this.immediates.at(0)?.readyAt ?? Infinity) + RESOLUTION);
  }

  private oldestPending(): number {
    return this.pending.find(({ kind }) => this.hurriesCalls || kind !== 'call')?.readyAt ?? Infinity;
  }

  private queueOf({ kind }: Task): Task[] {
    return kind === 'timer' ? this.timers : kind === 'immediate' ? this.immediates : this.pending;
  }
}

function insert(tasks: Task[], task: Task): void {
  const at = tasks.findIndex(({ readyAt }) => readyAt > task.readyAt);
  tasks.splice(at < 0 ? tasks.length : at, 0, task);
}

/** The one that the subject's timers, files and remotes use. */
export const loop = new EventLoop();
