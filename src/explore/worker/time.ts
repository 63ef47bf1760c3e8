import { ALIVE, ASLEEP, type Batch, DEADLINE, DOZING, HELD_BACK, NOW } from '../board.js';
import { bit, membersOf } from '../schedule.js';
import type { Scheduler } from './scheduler.js';

/** A thread can lose its core at any moment, so a timeout may fire while others could move. Seldom for this long. */
const LONG_DELAY = 100;

/** Advances the simulated clock, and returns what it shows. */
export function passTime({ batch, board, me }: Scheduler, milliseconds: number): number {
  const { clock } = batch;
  clock[NOW] += milliseconds;
  const couldMove = (other: number): boolean =>
    (board[DOZING] & bit(other)) === 0 || clock[DEADLINE + other] < clock[NOW];
  if (membersOf(board[ALIVE] & ~board[ASLEEP] & ~bit(me)).some(couldMove)) clock[HELD_BACK] += milliseconds;
  return clock[NOW];
}

/** Whether an operation that gives up waiting has a good excuse. */
export const hadLongDelay = ({ clock }: Batch): boolean => clock[HELD_BACK] >= LONG_DELAY;
