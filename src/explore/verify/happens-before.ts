import { bit, membersOf } from '../process-set.js';
import { join, type VectorClock, zeroClock } from '../trace/vector-clock.js';
import { atMost, conflicts, type Touch, touchesConflict } from './footprint.js';
import type { Step } from './steps.js';

/** A process's latest step with one kind of touch on one range. */
interface LastTouch {
  touch: Touch;
  process: number;
  index: number;
}

/** How to have a race go the other way, from just before its first step. */
export interface Reversal {
  /** The steps that do not depend on the first, and then the second. */
  steps: Step[];
  /** The set of processes whose step could come first among those. */
  initials: number;
}

/** Touches within one aligned block of this many bytes are found by their block. The others are few. */
const BLOCK = 8;
const NONE = -1;

/** The order that an execution's steps must keep: that of each process, and that of steps which conflict. */
export class HappensBefore {
  private readonly steps: Step[] = [];
  /** For each step and each process, one more than the index of that process's last step that comes before it. */
  private readonly clocks: VectorClock[] = [];
  /** For each process, what comes before its next step. */
  private readonly fronts: VectorClock[];
  private readonly latest: Record<'step' | 'call' | 'return' | 'global', number[]>;
  private readonly blocks = new Map<number, LastTouch[]>();
  private readonly wide: LastTouch[] = [];

  constructor(processes: number) {
    const none = (): number[] => new Array(processes).fill(NONE);
    this.fronts = none().map(() => zeroClock(processes));
    this.latest = { step: none(), call: none(), return: none(), global: none() };
  }

  /**
   * Adds a step, which lets the set `enables` move. Returns the indices of the steps that race with it: they conflict
   * with it, and nothing else orders them before it.
   */
  add(step: Step, enables: number): number[] {
    const { clocks, latest } = this;
    const { process } = step;
    const index = this.steps.push(step) - 1;
    const clock = this.fronts[process].slice();
    const conflicting = this.lastConflicts(step);
    const races: number[] = [];
    // Latest first, so that a step which comes before another of them is no race.
    for (const earlier of conflicting.sort((a, b) => b - a)) {
      if (earlier === NONE || clock[this.steps[earlier].process] > earlier) continue;
      races.push(earlier);
      join(clock, clocks[earlier]);
    }
    clock[process] = index + 1;
    clocks.push(clock);
    this.fronts[process] = clock.slice();
    for (const other of membersOf(enables)) join(this.fronts[other], clock);

    latest.step[process] = index;
    if (step.calls) latest.call[process] = index;
    if (step.returns) latest.return[process] = index;
    if (step.global) latest.global[process] = index;
    for (const touch of step.touches) this.remember({ touch, process, index });
    return races;
  }

  /** For a race of the step at `first` with the one that was added last. */
  reversalOf(first: number): Reversal {
    const { steps, clocks } = this;
    const second = steps[steps.length - 1];
    const between: Step[] = [];
    let [moved, initials] = [0, 0];
    for (let index = first + 1; index < steps.length - 1; index++) {
      const { process } = steps[index];
      if (clocks[index][steps[first].process] > first) continue;
      const dependsOnNone = clocks[index].every((time, other) => other === process || time <= first);
      if (dependsOnNone && (moved & bit(process)) === 0) initials |= bit(process);
      moved |= bit(process);
      between.push(steps[index]);
    }
    // What the second step does in its new place is not known until it has run there.
    const possible = { ...atMost(second), ...(second.loop && { global: true }) };
    if ((moved & bit(second.process)) === 0 && !between.some((step) => conflicts(step, possible))) {
      initials |= bit(second.process);
    }
    return { steps: [...between, second], initials };
  }

  /** For each process, the index of its last step that conflicts with `step`. */
  private lastConflicts(step: Step): number[] {
    const { latest } = this;
    const last = (step.global ? latest.step : latest.global).slice();
    if (step.calls) join(last, latest.return);
    if (step.returns) join(last, latest.call);
    for (const touch of step.touches) {
      const own = this.listFor(touch);
      for (const list of own === this.wide ? [own, ...this.blocks.values()] : [own, this.wide]) {
        for (const { touch: other, process, index } of list) {
          if (index > last[process] && touchesConflict(touch, other)) last[process] = index;
        }
      }
    }
    return last;
  }

  private remember(last: LastTouch): void {
    const { region, start, end, kind } = last.touch;
    const list = this.listFor(last.touch);
    const same = list.findIndex(
      ({ touch, process }) =>
        process === last.process &&
        touch.kind === kind &&
        touch.start === start &&
        touch.end === end &&
        touch.region === region,
    );
    list[same === -1 ? list.length : same] = last;
  }

  private listFor({ region, start, end }: Touch): LastTouch[] {
    const block = Math.floor(start / BLOCK);
    if (end > (block + 1) * BLOCK) return this.wide;
    // Blocks that share a key only make a longer list.
    const key = (block * 64 + region) | 0;
    let list = this.blocks.get(key);
    if (!list) {
      list = [];
      this.blocks.set(key, list);
    }
    return list;
  }
}
