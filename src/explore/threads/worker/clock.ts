import { CLOCK } from '../../access.js';
import type { Delay } from '../../execution.js';
import { bit, membersOf } from '../../process-set.js';
import { accessDetail, CLOCK_REGION } from '../log-format.js';
import { ALIVE, DEADLINE, HELD_BACK, NOW, TIMED_WAITING, WAITING } from '../shared-state.js';
import type { Scheduler } from './scheduler.js';

/** Advances the simulated clock, and returns what it shows. */
export function passTime({ batch, state, me }: Scheduler, milliseconds: number): number {
  const { clock } = batch;
  clock[NOW] += milliseconds;
  const couldMove = (other: number): boolean =>
    (state[TIMED_WAITING] & bit(other)) === 0 || clock[DEADLINE + other] < clock[NOW];
  if (membersOf(state[ALIVE] & ~state[WAITING] & ~bit(me)).some(couldMove)) clock[HELD_BACK] += milliseconds;
  return clock[NOW];
}

/** All workers share the clock, so to read it is a step like any access. In version 1 it was none. */
export function readClock(scheduler: Scheduler, elapsed: number): number {
  if (scheduler.schedule.version === 1) return passTime(scheduler, elapsed);
  scheduler.beforeAccess(CLOCK);
  const now = passTime(scheduler, elapsed);
  scheduler.afterAccess(accessDetail(CLOCK, 0), CLOCK_REGION, 0, now.toFixed(3));
  return now;
}

/** Measures how long an operation takes on the simulated clock. */
export class Stopwatch {
  private now = 0;
  private heldBack = 0;
  private clock: ArrayLike<number> = [0, 0];

  start(clock: Float64Array): void {
    this.clock = clock;
    this.now = this.clock[NOW];
    this.heldBack = this.clock[HELD_BACK];
  }

  read(): Delay {
    return { elapsed: this.clock[NOW] - this.now, heldBack: this.clock[HELD_BACK] - this.heldBack };
  }
}
