import type { Settled } from '../intercept/interception.js';
import type { Steps } from './driver.js';
import { loop } from './event-loop.js';

// Outside the operations there are no choices: each step is the oldest that may run.

/** What a task throws is handed to `onError`. Returns false if there is no task. */
export function runOldest(onError: (error: unknown) => void, stall = 0): boolean {
  const task = loop.runnable().at(0);
  try {
    if (task) loop.run(task, 'none', stall);
  } catch (error) {
    onError(error);
  }
  return task !== undefined;
}

/** Calls one of the subject's hooks, and steps until it has settled. Gives nothing if it does not within `limit`. */
export function* settle<Value>(
  hook: () => Value | PromiseLike<Value>,
  limit: number,
  onError: (error: unknown) => void,
): Steps<Settled<Value> | undefined> {
  let settled: Settled<Value> | undefined;
  new Promise<Value>((resolve) => resolve(hook())).then(
    (value) => (settled = { value }),
    (error) => (settled = { error }),
  );
  yield;
  for (let steps = 0; !settled && steps < limit && runOldest(onError, steps); steps++) yield;
  return settled;
}

/**
 * Lets what is under way come to its end, as it would before a process exits. A module may wait for it: one that has
 * set a timer to flush a queue sets no other. A timer that is set from now on is not waited for, unless it is short.
 */
export function* windDown(horizon: number, limit: number, onError: (error: unknown) => void): Steps {
  const end = loop.timers.reduce((latest, { readyAt }) => (readyAt <= horizon ? readyAt : latest), loop.now);
  for (let steps = 0; steps < limit && loop.hasWorkBy(end + loop.latency) && runOldest(onError); steps++) yield;
}
