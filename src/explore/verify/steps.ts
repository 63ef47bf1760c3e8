import { jsonText } from '../../../checkers/history/json-text.js';
import type { Operation } from '../../../checkers/history/operation.js';
import { isAtomic } from '../access.js';
import type { Execution } from '../execution.js';
import { bit, NOBODY } from '../process-set.js';
import type { Turn } from '../schedule.js';
import { addTouches, type Footprint, wakeUpOf } from './footprint.js';
import { SHORT_LOOP } from './limits.js';
import { LoopAhead, LoopCounter, mixed, Versions } from './loops.js';
import { Points } from './points.js';

/** What one process does between two moments at which the reduction lets another move. */
export interface Step extends Footprint {
  process: number;
  /** How many of the engine's scheduling points it takes. */
  points: number;
  /** Stands for what it did. It must come out the same each time that the step is run. */
  hash: number;
  /**
   * Set where the process is going round a loop.
   * - `short`: the loop soon ends by itself, or writes as it goes. This is an ordinary step of it.
   * - `long`: the step is all of the loop's further rounds but the last.
   * - `endless`: only another process could end the loop. The step does nothing, and is the process's last.
   */
  loop?: 'short' | 'long' | 'endless';
}

/** The process was stopped too soon to tell its step, and has to be run for so many points. */
export interface Unfinished {
  needs: number;
}

export interface StepRules {
  /** Whether a plain access is a step. Without a data race, it can go with an atomic access next to it. */
  plainSteps: boolean;
  /** The calls that come first, one after another and each alone. */
  runUp: readonly Turn[];
  /** A loop that has not ended after so many points is taken to be endless. */
  longestLoop: number;
  /** For each long loop that has been met, the most points that it was seen to take. */
  loopLengths: Map<string, number>;
}

const GROWTH = 16;

/** Divides an execution of a `prefix` plan into steps, from its start. */
export class StepReader {
  private readonly points: Points;
  private at = 0;
  private readonly versions = new Versions();
  private readonly counters: LoopCounter[];
  private readonly calls: Operation[] = [];
  /** Sets of processes: those that an endless loop has stopped, and those that cannot move until they are woken. */
  private stopped = 0;
  private blocked = 0;
  /** For each process, the operation that it has come to. */
  private readonly reached: number[];

  constructor(
    readonly execution: Execution,
    private readonly rules: StepRules,
  ) {
    const { schedule } = execution;
    this.points = new Points(execution);
    this.reached = schedule.scenario.map(() => 0);
    this.counters = schedule.scenario.map(() => new LoopCounter(this.versions));
  }

  /** The index of the first event that has not been read. */
  get position(): number {
    return this.points.starts[this.at];
  }

  /** Whether the execution broke off here, so that nothing is known of what would have come next. */
  get isBrokenOff(): boolean {
    return this.at >= this.points.count && this.points.breakOff;
  }

  /** The process that took the next step. */
  get mover(): number {
    return this.at < this.points.count ? this.points.branchAt(this.at).chosen : NOBODY;
  }

  /** The processes that could have taken it. */
  get enabled(): number {
    if (this.at >= this.points.count) return 0;
    const enabled = this.points.branchAt(this.at).enabled & ~this.stopped;
    const alone = this.rules.runUp.find(({ process, op }) => this.reached[process] < op);
    return !alone || this.points.isInAttach(this.at) ? enabled : enabled & bit(alone.process);
  }

  /** Passes over a step that an earlier execution took here. Returns whether this one did the same. */
  repeat(step: Step): boolean {
    const { process, points } = step;
    for (let point = this.at; point < this.at + points; point++) {
      if (point >= this.points.count || this.points.branchAt(point).chosen !== process) return false;
    }
    this.counters[process].isDueForCheck();
    if (step.loop === 'endless') this.stopped |= bit(process);
    return this.take(process, points).hash === step.hash;
  }

  next(): Step | Unfinished {
    const process = this.mover;
    const step = this.counters[process].isDueForCheck() ? this.nextInLoop(process) : this.nextOrdinary(process);
    if ('needs' in step || step.loop !== 'endless') return step;
    this.stopped |= bit(process);
    return step;
  }

  /** A step has one atomic access. The plain ones before it wait for it, so that a call comes as late as it can. */
  private nextOrdinary(process: number): Step | Unfinished {
    let end = this.at;
    for (let hasAtomic = false; ; ) {
      hasAtomic ||= this.points.isAtomicAt(end);
      if (++end >= this.points.count) break;
      const { plain, step, enabled, chosen } = this.points.branchAt(end);
      if (this.rules.plainSteps || step === 0 || (!plain && hasAtomic) || (enabled & bit(process)) === 0) break;
      if (chosen !== process) return { needs: Math.min(this.rules.longestLoop + 1, GROWTH * (end - this.at)) };
    }
    return this.take(process, end - this.at);
  }

  private nextInLoop(process: number): Step | Unfinished {
    const { longestLoop, loopLengths } = this.rules;
    const ahead = new LoopAhead(this.counters[process]);
    const { length, ends } = this.points.followLoop(this.at, ahead);
    const isLong = ahead.rounds > SHORT_LOOP;
    const { f, args } = this.calls[process] ?? {};
    const name = isLong ? jsonText([f, args, this.counters[process].signature]) : '';
    const known = loopLengths.get(name) ?? 0;
    if (isLong) loopLengths.set(name, Math.max(known, length));
    // To follow a loop that far is slow, so once it has been found endless it is only followed for a while.
    const isEndless = !ends && (length >= longestLoop || (isLong && known >= longestLoop));
    if (!ends && !isEndless) {
      const points = Math.max(SHORT_LOOP * 2, GROWTH * length, known < longestLoop ? 2 * known : 0);
      return { needs: Math.min(longestLoop + 1, points) };
    }
    const loop = isEndless ? 'endless' : isLong && !ahead.writes ? 'long' : 'short';
    const step = loop === 'short' ? this.nextOrdinary(process) : this.take(process, isEndless ? 0 : length - 1);
    if ('needs' in step) return step;
    // What kind of step this is depends on all that the loop would have gone on to read.
    const reads: Footprint = { ...step, touches: [] };
    for (const event of ahead.accesses) addTouches(reads, event);
    const touches = reads.touches.map((touch) => ({ ...touch, kind: 'read' }) as const);
    return { ...step, touches: [...distinct(step.touches), ...touches], loop };
  }

  private take(process: number, points: number): Step {
    const step: Step = { process, points, hash: 0, touches: [], calls: false, returns: false, global: false };
    const { events } = this.execution;
    for (const end = this.at + points; this.at < end; this.at++) {
      let isUnderstood = (this.blocked & bit(process)) !== 0;
      if (isUnderstood) step.touches.push(wakeUpOf(process));
      this.blocked &= ~bit(process);
      for (let index = this.points.starts[this.at]; index < this.points.starts[this.at + 1]; index++) {
        const event = events[index];
        if (event.kind === 'access') {
          isUnderstood = true;
          step.hash = mixed(step.hash, event);
          this.counters[process].observe(event);
          // Without a race, atomic accesses already order all the plain ones that conflict.
          if (this.rules.plainSteps || isAtomic(event.access)) addTouches(step, event);
        } else if (event.kind === 'call') {
          step.calls = true;
          this.calls[process] = event.operation;
        } else if (event.kind === 'return') {
          step.returns = true;
          // An operation that touches nothing.
          isUnderstood ||= events[index - 1].kind === 'call';
        } else if (event.kind === 'wake') step.touches.push(wakeUpOf(event.process));
        else if (event.kind === 'throw') step.global = true;
      }
      step.global ||= !isUnderstood;
    }
    if (points > 0 && this.at < this.points.count) {
      const { enabled, op, step: within } = this.points.branchAt(this.at);
      const goesOn = (enabled & bit(process)) !== 0;
      if (within === 0) this.counters[process] = new LoopCounter(this.versions);
      if (within === 0 && this.calls[process]) this.reached[process] = goesOn ? op : Infinity;
      else if (!goesOn && within > 0) this.blocked |= bit(process);
    }
    step.hash ^= Number(step.calls) + 2 * Number(step.returns);
    return step;
  }
}

function distinct(touches: Footprint['touches']): Footprint['touches'] {
  const byName = touches.map((touch) => [`${touch.region} ${touch.start} ${touch.end} ${touch.kind}`, touch] as const);
  return [...new Map(byName).values()];
}
