import type { Timeout } from '../../execution.js';
import { bit, membersOf, NOBODY } from '../../process-set.js';
import { MAX_LOGGED_ACCESSES, PRIVATE_REGION, WAKE } from '../log-format.js';
import * as State from '../shared-state.js';
import { passTime } from './clock.js';
import type { Scheduler } from './scheduler.js';

// A waiter's words in the table. A ticket orders those that wait by their coming, and those that are woken by that.
const [STATUS, PROCESS, BUFFER, OFFSET, TICKET] = [0, 1, 2, 3, 4];
const [FREE, BLOCKS, IN_BACKGROUND, WOKEN] = [0, 1, 2, 3];

const slotAt = (index: number): number => State.WAITERS + index * State.WAITER_WORDS;

/** Joins the queue of a word, and returns a slot. A waiter that `blocks` is a `wait`, and another a `waitAsync`. */
export function addWaiter(scheduler: Scheduler, buffer: number, offset: number, blocks: boolean): number {
  const { state, me } = scheduler;
  let index = 0;
  while (index < state[State.WAITER_SLOTS] && state[slotAt(index) + STATUS] !== FREE) index++;
  if (index === State.MAX_WAITERS) {
    // Only a loop that gets nowhere leaves so many behind.
    scheduler.end('livelock');
    scheduler.unwind();
  }
  state[State.WAITER_SLOTS] = Math.max(state[State.WAITER_SLOTS], index + 1);
  state.set([blocks ? BLOCKS : IN_BACKGROUND, me, buffer, offset, ++state[State.TICKET]], slotAt(index));
  return slotAt(index);
}

/** When a waiter was woken, as a ticket, or `Infinity`. */
export const wokenAt = ({ state }: Scheduler, slot: number): number =>
  state[slot + STATUS] === WOKEN ? state[slot + TICKET] : Infinity;

export function removeWaiter({ state }: Scheduler, slot: number): void {
  state[slot + STATUS] = FREE;
}

/**
 * Sleeps until it is woken, or for `timeout`, and says whether that ran out. A worker with a timeout stays enabled: to
 * choose it is to time it out. `buffer` is what it waits on.
 */
export function sleep(scheduler: Scheduler, buffer: number, offset: number, timeout: number): boolean {
  const { state, me } = scheduler;
  const { clock } = scheduler.batch;
  scheduler.announce(buffer, offset);
  state[timeout === Infinity ? State.WAITING : State.TIMED_WAITING] |= bit(me);
  const deadline = clock[State.NOW] + timeout;
  clock[State.DEADLINE + me] = deadline;

  scheduler.sleep();

  if ((state[State.TIMED_WAITING] & bit(me)) === 0) return false;
  const onMemory = buffer !== PRIVATE_REGION;
  logWake(scheduler, me, NOBODY, { milliseconds: timeout, onMemory, inevitable: onMemory && allWaitLonger(scheduler) });
  state[State.TIMED_WAITING] &= ~bit(me);
  passTime(scheduler, Math.max(0, deadline - clock[State.NOW]));
  return true;
}

/** The sleeping half of `Atomics.wait`. */
export function simulateWait(
  scheduler: Scheduler,
  buffer: number,
  offset: number,
  timeout: number,
): 'ok' | 'timed-out' {
  const slot = addWaiter(scheduler, buffer, offset, true);
  const timedOut = sleep(scheduler, buffer, offset, timeout);
  removeWaiter(scheduler, slot);
  return timedOut ? 'timed-out' : 'ok';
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
  const queue: number[] = [];
  for (let slot = State.WAITERS; slot < slotAt(state[State.WAITER_SLOTS]); slot += State.WAITER_WORDS) {
    const waits = state[slot + STATUS] === BLOCKS || state[slot + STATUS] === IN_BACKGROUND;
    if (waits && state[slot + BUFFER] === buffer && state[slot + OFFSET] === offset) queue.push(slot);
  }
  queue.sort((a, b) => state[a + TICKET] - state[b + TICKET]);
  return queue.slice(0, count).map((slot) => {
    const waiter = state[slot + PROCESS];
    if (state[slot + STATUS] === BLOCKS || (state[State.IDLE] & bit(waiter)) !== 0) {
      state[State.WAITING] &= ~bit(waiter);
      state[State.TIMED_WAITING] &= ~bit(waiter);
    }
    state[slot + STATUS] = WOKEN;
    state[slot + TICKET] = ++state[State.TICKET];
    return waiter;
  });
}

export function logWake({ state, log }: Scheduler, waiter: number, by: number, timeout?: Timeout): void {
  if (state[State.ACCESS_COUNT] > MAX_LOGGED_ACCESSES || state[State.POINTS] > 2 * MAX_LOGGED_ACCESSES) return;
  log.open(WAKE, waiter);
  log.word(by);
  if (timeout) log.value(timeout);
  log.close();
}
