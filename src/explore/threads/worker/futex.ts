import type { Timeout } from '../../execution.js';
import { bit, membersOf, NOBODY } from '../../process-set.js';
import { MAX_LOGGED_ACCESSES, PRIVATE_REGION, WAKE } from '../log-format.js';
import * as State from '../shared-state.js';
import { passTime } from './clock.js';
import type { Scheduler } from './scheduler.js';

/** The sleeping half of `Atomics.wait`. A worker with a timeout stays enabled: to choose it is to time it out. */
export function simulateWait(
  scheduler: Scheduler,
  buffer: number,
  offset: number,
  timeout: number,
): 'ok' | 'timed-out' {
  const { state, me } = scheduler;
  const { clock } = scheduler.batch;
  scheduler.announce(buffer, offset);
  state[State.WAIT_TICKET + me] = ++state[State.TICKET];
  state[timeout === Infinity ? State.WAITING : State.TIMED_WAITING] |= bit(me);
  const deadline = clock[State.NOW] + timeout;
  clock[State.DEADLINE + me] = deadline;

  scheduler.sleep();

  if ((state[State.TIMED_WAITING] & bit(me)) === 0) return 'ok';
  const onMemory = buffer !== PRIVATE_REGION;
  logWake(scheduler, me, NOBODY, { milliseconds: timeout, onMemory, inevitable: onMemory && allWaitLonger(scheduler) });
  state[State.TIMED_WAITING] &= ~bit(me);
  passTime(scheduler, Math.max(0, deadline - clock[State.NOW]));
  return 'timed-out';
}

/** Whether no other worker could move before this one's time is up, unless it were notified. */
function allWaitLonger({ state, batch: { clock }, me }: Scheduler): boolean {
  return membersOf(state[State.ALIVE] & ~state[State.WAITING]).every(
    (other) =>
      (state[State.TIMED_WAITING] & bit(other)) !== 0 &&
      state[State.AT_BUFFER + other] !== PRIVATE_REGION &&
      clock[State.DEADLINE + other] >= clock[State.DEADLINE + me],
  );
}

/** Wakes waiters in the order in which they came, as the language requires. */
export function simulateNotify(scheduler: Scheduler, buffer: number, offset: number, count: number): number[] {
  const { state } = scheduler;
  const woken = membersOf(scheduler.workersAt(state[State.WAITING] | state[State.TIMED_WAITING], buffer, offset))
    .sort((a, b) => state[State.WAIT_TICKET + a] - state[State.WAIT_TICKET + b])
    .slice(0, count);
  for (const other of woken) {
    state[State.WAITING] &= ~bit(other);
    state[State.TIMED_WAITING] &= ~bit(other);
  }
  return woken;
}

export function logWake({ state, log }: Scheduler, waiter: number, by: number, timeout?: Timeout): void {
  if (state[State.ACCESS_COUNT] > MAX_LOGGED_ACCESSES || state[State.POINTS] > 2 * MAX_LOGGED_ACCESSES) return;
  log.open(WAKE, waiter);
  log.word(by);
  if (timeout) log.value(timeout);
  log.close();
}
