import { bit, membersOf } from '../../process-set.js';
import { ALIVE, type Batch, DEADLINE, HELD_BACK, NOW, TIMED_WAITING, WAITING } from '../shared-state.js';
import type { Scheduler } from './scheduler.js';

/** A thread can lose its core at any moment, so a timeout may fire while others could move. Seldom for this long. */
const LONG_DELAY = 100;

/** Advances the simulated clock, and returns what it shows. */
export function passTime({ batch, state, me }: Scheduler, milliseconds: number): number {
  const { clock } = batch;
  clock[NOW] += milliseconds;
  const couldMove = (other: number): boolean =>
    (state[TIMED_WAITING] & bit(other)) === 0 || clock[DEADLINE + other] < clock[NOW];
  if (membersOf(state[ALIVE] & ~state[WAITING] & ~bit(me)).some(couldMove)) clock[HELD_BACK] += milliseconds;
  return clock[NOW];
}

/** Whether an operation that gives up waiting has a good excuse. */
export const hadLongDelay = ({ clock }: Batch): boolean => clock[HELD_BACK] >= LONG_DELAY;
