import * as Board from '../board.js';
import { MAX_LOGGED_ACCESSES, NOBODY, WAKE } from '../log-format.js';
import { bit, membersOf } from '../schedule.js';
import type { Scheduler } from './scheduler.js';
import { passTime } from './time.js';

/** As a buffer's number: memory that only this worker has, which nobody can notify. */
export const PRIVATE = -1;

/** The sleeping half of `Atomics.wait`. A worker with a timeout stays a candidate: to choose it is to time it out. */
export function simulateWait(
  scheduler: Scheduler,
  buffer: number,
  offset: number,
  timeout: number,
): 'ok' | 'timed-out' {
  const { board, me } = scheduler;
  const { clock } = scheduler.batch;
  scheduler.aimAt(buffer, offset);
  board[Board.WAIT_TICKET + me] = ++board[Board.TICKET];
  board[timeout === Infinity ? Board.ASLEEP : Board.DOZING] |= bit(me);
  const deadline = clock[Board.NOW] + timeout;
  clock[Board.DEADLINE + me] = deadline;

  scheduler.sleep();

  if ((board[Board.DOZING] & bit(me)) === 0) return 'ok';
  if (buffer !== PRIVATE) logWake(scheduler, me, NOBODY);
  board[Board.DOZING] &= ~bit(me);
  passTime(scheduler, Math.max(0, deadline - clock[Board.NOW]));
  return 'timed-out';
}

/** Wakes waiters in the order in which they came, as the language requires. */
export function simulateNotify({ board }: Scheduler, buffer: number, offset: number, count: number): number[] {
  const woken = membersOf(board[Board.ASLEEP] | board[Board.DOZING])
    .filter((other) => board[Board.AT_BUFFER + other] === buffer && board[Board.AT_OFFSET + other] === offset)
    .sort((a, b) => board[Board.WAIT_TICKET + a] - board[Board.WAIT_TICKET + b])
    .slice(0, count);
  for (const other of woken) {
    board[Board.ASLEEP] &= ~bit(other);
    board[Board.DOZING] &= ~bit(other);
  }
  return woken;
}

export function logWake({ board, log }: Scheduler, waiter: number, by: number): void {
  if (board[Board.ACCESS_COUNT] <= MAX_LOGGED_ACCESSES) log.event(WAKE, waiter, 0, by);
}
