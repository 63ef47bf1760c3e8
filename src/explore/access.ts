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
] as const;

/** `read` and `write` are plain accesses. `clock` is a reading of the time. The others are calls of `Atomics`. */
export type AccessKind = (typeof ACCESSES)[number];

export const READ = ACCESSES.indexOf('read');
export const WRITE = ACCESSES.indexOf('write');
export const STORE = ACCESSES.indexOf('store');
export const CAS = ACCESSES.indexOf('compareExchange');
export const FAILED_CAS = ACCESSES.indexOf('failedCompareExchange');
export const WAIT = ACCESSES.indexOf('wait');
export const NOTIFY = ACCESSES.indexOf('notify');
export const CLOCK = ACCESSES.indexOf('clock');

export const isAtomic = (access: number): boolean => access > WRITE;
export const isFutex = (access: number): boolean => access === WAIT || access === NOTIFY;
export const isWrite = (access: number): boolean => access === WRITE || (access >= STORE && access < FAILED_CAS);
