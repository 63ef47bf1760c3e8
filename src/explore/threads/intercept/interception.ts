import type { Scheduler } from '../worker/scheduler.js';

interface Interception {
  /** Set only while one of the subject's operations runs. At other times accesses go straight through. */
  scheduler: Scheduler | undefined;
  /** Whether shared memory has been touched outside an operation. */
  touchedOutside: boolean;
  /** What the subject has done that no schedule can control. */
  uncontrolled: string | undefined;
}

/** What the wrapped built-ins need to know about this worker. */
export const interception: Interception = { scheduler: undefined, touchedOutside: false, uncontrolled: undefined };

/** The buffers that came from `create`, with numbers on which all workers agree. */
export const sharedBuffers = new WeakMap<object, number>();

/** Waits for this worker's turn to touch shared memory. Returns the scheduler, if it is to hear of the access. */
export function beforeAccess(access: number): Scheduler | undefined {
  const { scheduler } = interception;
  if (scheduler) scheduler.beforeAccess(access);
  else interception.touchedOutside = true;
  return scheduler;
}

// biome-ignore-start lint/suspicious/noExplicitAny: a wrapper takes whatever the built-in takes
export type Method = (this: any, ...args: any[]) => any;
/** Takes the built-in that it replaces, and then that one's arguments. */
export type Replacement = (this: any, native: Method, ...args: any[]) => unknown;
// biome-ignore-end lint/suspicious/noExplicitAny: as above

/** Replaces a built-in method, if this version of Node has it. */
export function replaceMethod(owner: object, name: PropertyKey, replacement: Replacement): void {
  const native = Reflect.get(owner, name);
  if (typeof native !== 'function') return;
  const wrapper: Method = function (...args) {
    return replacement.call(this, native, ...args);
  };
  for (const field of ['name', 'length']) Object.defineProperty(wrapper, field, { value: native[field] });
  Reflect.set(owner, name, wrapper);
}
