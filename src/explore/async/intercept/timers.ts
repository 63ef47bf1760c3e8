import timers from 'node:timers';
import { LONGEST_TIMER } from '../../../../checkers/budget.js';
import { moveToBackground } from '../worker/causes.js';
import { loop, Task } from '../worker/event-loop.js';
import { Activity, log } from '../worker/log-writer.js';
import { type AnyFunction, interception, LOOP, newScope, replace } from './interception.js';

/** The timers that have been turned into a number, which `clearTimeout` also takes. */
const numbered = new Map<string, Timeout>();
let lastNumber = 0;

/** What timers and immediates share. */
abstract class Handle {
  /** As in Node, where packages read it. */
  _destroyed = false;
  readonly #task: Task;

  constructor(kind: 'timer' | 'immediate', delay: number, text: () => string, fire: () => void) {
    const activity = new Activity(LOOP, kind, text);
    this.#task = new Task(kind, newScope(), kind, () => {
      log.access('timer', activity);
      fire();
    });
    this.#task.delay = delay;
    loop.add(this.#task);
  }

  protected static taskOf(handle: Handle): Task {
    return handle.#task;
  }

  ref(): this {
    this.#task.isAwaited = true;
    return this;
  }

  unref(): this {
    this.#task.isAwaited = false;
    return this;
  }

  hasRef(): boolean {
    return this.#task.isAwaited;
  }

  close(): this {
    this._destroyed = true;
    loop.remove(this.#task);
    return this;
  }

  [Symbol.dispose](): void {
    this.close();
  }
}

class Timeout extends Handle {
  _onTimeout: AnyFunction | null;
  readonly _idleTimeout: number;
  readonly _repeat: number | null;
  #number: number | undefined;

  constructor(callback: AnyFunction, given: unknown, args: unknown[], repeats: boolean) {
    const asked = (given as number) * 1;
    const delay = asked >= 1 && asked <= LONGEST_TIMER ? Math.trunc(asked) : 1;
    const text = (): string => `${repeats ? 'interval' : 'timer'} of ${delay} ms`;
    super('timer', delay, text, () => this.#fire(args));
    this._onTimeout = callback;
    this._idleTimeout = delay;
    this._repeat = repeats ? delay : null;
    const task = Handle.taskOf(this);
    task.repeats = repeats;
    if (repeats) moveToBackground(task.scope);
  }

  #fire(args: unknown[]): void {
    const task = Handle.taskOf(this);
    if (!task.isAwaited) moveToBackground(task.scope);
    try {
      this._onTimeout?.(...args);
    } finally {
      // Node sets an interval again after its callback, so behind the timers that the callback has set.
      if (task.repeats) this.refresh();
      else if (!loop.timers.includes(task)) this.#forget();
    }
  }

  #forget(): void {
    this._destroyed = true;
    numbered.delete(String(this.#number));
  }

  /** Sets it again, even after it has fired, but not after it has been cleared. */
  refresh(): this {
    if (!this._onTimeout) return this;
    this._destroyed = false;
    loop.remove(Handle.taskOf(this));
    loop.add(Handle.taskOf(this));
    return this;
  }

  override close(): this {
    this._onTimeout = null;
    this.#forget();
    return super.close();
  }

  [Symbol.toPrimitive](): number {
    this.#number ??= ++lastNumber;
    if (!this._destroyed) numbered.set(String(this.#number), this);
    if (!interception.isLoading) interception.cleanUps.push(() => this.#forget());
    return this.#number;
  }
}

class Immediate extends Handle {
  constructor(callback: AnyFunction, args: unknown[]) {
    const fire = (): void => {
      this._destroyed = true;
      callback.apply(this, args);
    };
    super('immediate', 0, () => 'immediate', fire);
  }
}

export const startTimer = (callback: () => void, delay: unknown, repeats = false): Timeout =>
  new Timeout(callback, delay, [], repeats);
export const startImmediate = (callback: () => void): Immediate => new Immediate(callback, []);

export function wrapTimers(): void {
  // What is no function goes to Node, for its own error.
  const setter =
    (repeats: boolean) =>
    (native: AnyFunction) =>
    (callback: unknown, delay: unknown, ...args: unknown[]) =>
      typeof callback === 'function' ? new Timeout(callback as AnyFunction, delay, args, repeats) : native(callback);
  const clearer = (native: AnyFunction) => (given: unknown) => {
    const timer = typeof given === 'number' || typeof given === 'string' ? numbered.get(String(given)) : given;
    if (timer instanceof Timeout) timer.close();
    else if (!(timer instanceof Handle)) native(timer);
  };
  replace(timers, 'setTimeout', setter(false));
  replace(timers, 'setInterval', setter(true));
  replace(timers, 'clearTimeout', clearer);
  replace(timers, 'clearInterval', clearer);
  replace(
    timers,
    'setImmediate',
    (native) =>
      (callback: unknown, ...args: unknown[]) =>
        typeof callback === 'function' ? new Immediate(callback as AnyFunction, args) : native(callback),
  );
  replace(timers, 'clearImmediate', (native) => (immediate: unknown) => {
    if (immediate instanceof Immediate) immediate.close();
    else if (!(immediate instanceof Handle)) native(immediate);
  });
  const { setTimeout, setInterval, setImmediate, clearTimeout, clearInterval, clearImmediate } = timers;
  Object.assign(globalThis, { setTimeout, setInterval, setImmediate, clearTimeout, clearInterval, clearImmediate });
}
