import type { Scheduler } from '../worker/scheduler.js';

interface Interception {
  /** Set only while the subject's code runs within a schedule. At other times accesses go straight through. */
  scheduler: Scheduler | undefined;
  /** What the subject has done that no schedule can control. */
  uncontrolled: string | undefined;
  /** Whether native code is running on real views. Its accesses have been accounted for. */
  inNativeCall: boolean;
  /** Whether the schedule was saved in version 1. Its turns count steps, so what was no step then is none now. */
  version1: boolean;
}

/** What the wrapped built-ins need to know about this worker. */
export const interception: Interception = {
  scheduler: undefined,
  uncontrolled: undefined,
  inNativeCall: false,
  version1: false,
};

/** Waits for this worker's turn to touch shared memory. Returns the scheduler, if it is to hear of the access. */
export function beforeAccess(access: number): Scheduler | undefined {
  const { scheduler } = interception;
  scheduler?.beforeAccess(access);
  return scheduler;
}

/** Gives up on the subject. A schedule ends at once, before what cannot be seen makes it look stuck. */
export function refuse(obstacle: string): void {
  interception.uncontrolled ??= obstacle;
  interception.scheduler?.end('uncontrolled', interception.uncontrolled);
  interception.scheduler?.unwind();
}

// biome-ignore-start lint/suspicious/noExplicitAny: a wrapper takes whatever the built-in takes
export type Method = (this: any, ...args: any[]) => any;
/** Takes the built-in that it replaces, and then that one's arguments. */
export type Replacement = (this: any, native: Method, ...args: any[]) => unknown;
// biome-ignore-end lint/suspicious/noExplicitAny: as above

/** Nothing is wrapped twice: a built-in may have two names, or be handed to a `vm` context. */
export const wrappers = new WeakSet<object>();

function inPlaceOf(native: Method, wrapper: Method): Method {
  for (const field of ['name', 'length'] as const) Object.defineProperty(wrapper, field, { value: native[field] });
  wrappers.add(wrapper);
  return wrapper;
}

export function wrapperOf(native: Method, replacement: Replacement): Method {
  return inPlaceOf(native, function (...args) {
    return replacement.call(this, native, ...args);
  });
}

/** Replaces a built-in method, if this version of Node has it. */
export function replaceMethod(owner: object, name: PropertyKey, replacement: Replacement): void {
  const native = Reflect.get(owner, name);
  if (typeof native === 'function' && !wrappers.has(native)) Reflect.set(owner, name, wrapperOf(native, replacement));
}

export function replaceGetter(
  owner: object,
  name: PropertyKey,
  read: (native: Method, receiver: object) => unknown,
): void {
  const native = Object.getOwnPropertyDescriptor(owner, name)?.get;
  if (!native || wrappers.has(native)) return;
  const get = inPlaceOf(native, function () {
    return read(native, this);
  });
  Object.defineProperty(owner, name, { get });
}
