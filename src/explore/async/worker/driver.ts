import { AsyncResource } from 'node:async_hooks';
import { setImmediate, setTimeout } from 'node:timers';
import { jobs } from './causes.js';

// Taken before the subject's versions replace them.
const [realImmediate, realTimeout] = [setImmediate, setTimeout];

/** Node empties its queues of ticks and microtasks after each immediate, so many steps fit in one turn of its loop. */
const IMMEDIATES_AT_ONCE = 32;

/** Code that yields to let the real ticks and microtasks run out, and any real work finish. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** A step must not inherit the cause of whatever work ended just before it. */
const outside = new AsyncResource('linpoint');

let steps: Steps | undefined;
let queued = 0;
let realWork = 0;
let isQueueing = false;

function asOwn(queueing: () => unknown): void {
  const { run } = jobs;
  isQueueing = true;
  queueing();
  isQueueing = false;
  jobs.run = run;
}

function queue(): void {
  if (queued > 0 || realWork > 0 || !steps) return;
  asOwn(() => {
    for (; queued < IMMEDIATES_AT_ONCE; queued++) outside.runInAsyncScope(realImmediate, undefined, resume);
  });
}

function resume(): void {
  queued--;
  if (realWork === 0 && steps?.next().done) steps = undefined;
  queue();
}

export function drive(work: Steps): void {
  steps = work;
  queue();
}

/** Whether a real timer or immediate that is being made is the driver's own. */
export const isDriversOwn = (): boolean => isQueueing;

/** No step is taken until what this returns is called. So however long real work takes, it changes no order. */
export function holdSteps(): () => void {
  realWork++;
  return () => {
    realWork--;
    queue();
  };
}

/** Lets real time pass before the next step. */
export function pause(milliseconds: number): void {
  asOwn(() => realTimeout(holdSteps(), milliseconds));
}

/** Lets a real immediate that is being queued run before the next step. */
export function waitForImmediates(): void {
  const release = holdSteps();
  asOwn(() => realImmediate(() => asOwn(() => realImmediate(release))));
}
