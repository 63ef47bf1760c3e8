/** An event holds a kind of access as its index here. Saved fingerprints do too, so add only at the end. */
export const ACCESSES = [
  'read',
  'write',
  'load',
  'store',
  'add',
  'sub',
  'and',
  'or',
  'xor',
  'exchange',
  'compareExchange',
  'failedCompareExchange',
  'wait',
  'notify',
  'clock',
  'request',
  'effect',
  'lost',
  'answer',
  'roundTrip',
  'timer',
  'delay',
] as const;

/**
 * `read` and `write` are plain accesses, those from `load` to `notify` are calls of `Atomics`, and `clock` is a reading
 * of the time. The rest are an event loop's. A call of a remote or a file is a `request`, an `effect` (unless it is
 * `lost`) and an `answer`, or one `roundTrip` if nothing came between. A `timer` is any callback that the loop runs by
 * itself, and a `delay` is time that passes.
 */
export type AccessKind = (typeof ACCESSES)[number];

export const READ = ACCESSES.indexOf('read');
export const WRITE = ACCESSES.indexOf('write');
export const STORE = ACCESSES.indexOf('store');
export const CAS = ACCESSES.indexOf('compareExchange');
export const FAILED_CAS = ACCESSES.indexOf('failedCompareExchange');
export const WAIT = ACCESSES.indexOf('wait');
export const NOTIFY = ACCESSES.indexOf('notify');
export const CLOCK = ACCESSES.indexOf('clock');
const REQUEST = ACCESSES.indexOf('request');
const DELAY = ACCESSES.indexOf('delay');

/** Whether it reads or writes shared memory, and so may race. */
export const touchesMemory = (access: number): boolean => access < NOTIFY;
export const isLoopStep = (access: number): boolean => access >= REQUEST && access <= DELAY;
export const isAtomic = (access: number): boolean => access > WRITE;
export const isFutex = (access: number): boolean => access === WAIT || access === NOTIFY;
export const isWrite = (access: number): boolean => access === WRITE || (access >= STORE && access < FAILED_CAS);
