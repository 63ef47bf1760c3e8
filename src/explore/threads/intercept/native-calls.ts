import { READ, WRITE } from '../../access.js';
import { ACCESS_COUNT } from '../shared-state.js';
import { blankLike, elementsOf, transfer } from './bulk-access.js';
import { interception, refuse, replaceMethod } from './interception.js';
import { Bytes, bytesOf, getOwnPropertyDescriptor, isPromise } from './natives.js';
import { isMemory, NestedMemory, withStandIns } from './nested-memory.js';
import { realOf, type SharedView, sharedViewOf } from './typed-arrays.js';

// Native code takes no stand-in, and what it does cannot be watched. So its reads are made before the call, step by
// step, and its writes after it. Unless a footprint says better, it reads all of the shared memory that it is given,
// and writes what it is found to have changed.

/** Bytes of a view or a buffer: all of them, unless it says otherwise. Whatever is not shared memory is ignored. */
export type Span = [memory: unknown, start?: number, end?: number];

// biome-ignore-start lint/suspicious/noExplicitAny: a footprint takes whatever the built-in takes
/** What is known of a native function. With `reads` or `writes`, it touches nothing else. */
export interface Footprint {
  reads?: (self: any, ...args: any[]) => Span[];
  writes?: (self: any, ...args: any[]) => Span;
  /** How many bytes were written, where its result tells. */
  written?: (result: any) => number;
  /** Set if a function as its last argument is a callback, which it calls when it is done with the memory. */
  takesCallback?: true;
  /** Set if version 1 of saved schedules has steps for the stand-ins that it is given. */
  inVersion1?: true;
}
// biome-ignore-end lint/suspicious/noExplicitAny: as above

export const NO_ACCESS: Footprint = { reads: () => [] };

type Invoke = (self: unknown, args: unknown[]) => unknown;

const LACKS_PRIVATE_FIELD = /class did not declare it|Receiver must be an instance of class/;

const { compare } = Buffer;
const accessCount = (): number | undefined => interception.scheduler?.state[ACCESS_COUNT];

/** One view or buffer that a call is given, and the private copy through which its accesses go. */
class Argument {
  readonly bytes: Bytes;
  /** What the native code gets. */
  given: object;
  private readonly blank: object;
  readonly copy: Bytes;
  private readonly read: [start: number, end: number][] = [];

  constructor(
    memory: object,
    readonly view: SharedView,
  ) {
    view.length();
    this.given = realOf(memory);
    this.bytes = bytesOf(this.given);
    this.blank = blankLike(memory);
    this.copy = bytesOf(this.blank);
  }

  transfer(access: number, from = 0, to = Infinity, copy = this.copy): void {
    const [start, end] = [from, to].map((at) => Math.min(Math.max(Math.trunc(at) || 0, 0), copy.length));
    if (start >= end) return;
    transfer(access, this.view, copy, start, end);
    if (access === READ) this.read.push([start, end]);
  }

  /** Whether another worker has written to it since it was read, so that the call must see what the reads saw. */
  isStale(): boolean {
    return this.read.some((range) => compare(part(this.bytes, ...range), part(this.copy, ...range)) !== 0);
  }

  useCopy(): void {
    this.given = this.blank;
  }

  /** Takes back what a call has changed since `before`, and returns what makes those writes again, as steps. */
  undoWrites(before: Bytes): () => void {
    const bytes = part(bytesOf(this.given), 0, before.length);
    if (compare(bytes, before) === 0) return () => {};
    const after = bytes.slice();
    const differs = (byte: number, at: number): boolean => byte !== before[at];
    const [start, last, { size }] = [after.findIndex(differs), after.findLastIndex(differs), this.view];
    bytes.set(before);
    return () => this.transfer(WRITE, start - (start % size), last - (last % size) + size, after);
  }
}

const part = (bytes: Bytes, start: number, end: number): Bytes =>
  new Bytes(bytes.buffer, bytes.byteOffset + start, end - start);

/** Runs code that needs real views: meanwhile, none gets a stand-in. */
function natively<Result>(code: () => Result): Result {
  const outer = interception.inNativeCall;
  interception.inNativeCall = true;
  try {
    return code();
  } finally {
    interception.inNativeCall = outer;
  }
}

/** One call that has been given shared memory. `values` are its receiver, if that is memory, and its arguments. */
class NativeCall {
  constructor(
    private readonly name: string,
    private readonly footprint: Footprint,
    private readonly invoke: (values: unknown[]) => unknown,
    private readonly values: unknown[],
    private readonly memory: NestedMemory,
  ) {}

  unscheduled(): unknown {
    return this.callWith(new Map(Array.from(this.memory.shared.keys(), (memory) => [memory, realOf(memory)])));
  }

  scheduled(self: unknown): unknown {
    const { footprint, memory } = this;
    const args = this.values.slice(1);
    const isKnown = footprint.reads !== undefined || footprint.writes !== undefined;
    const reads = isKnown ? (footprint.reads?.(self, ...args) ?? []) : memory.all.map((one): Span => [one]);
    const [target, start = 0, end] = footprint.writes?.(self, ...args) ?? [];
    const used = new Map<unknown, Argument>();
    const argumentFor = (value: unknown): Argument | undefined => {
      const view = interception.version1 ? sharedViewOf(value) : memory.shared.get(value);
      if (view && !used.has(value)) used.set(value, new Argument(value as object, view));
      return used.get(value);
    };
    const output = argumentFor(target);
    for (const [value, from, to] of reads) argumentFor(value)?.transfer(READ, from, to);
    for (const argument of used.values()) if (argument === output || argument.isStale()) argument.useCopy();

    const mayChange = isKnown ? [] : Array.from(used.values(), (one) => [one, one.copy.slice()] as const);
    const given = Array.from(
      memory.shared.keys(),
      (value) => [value, used.get(value)?.given ?? realOf(value)] as const,
    );
    const steps = accessCount();
    try {
      const result = this.callWith(new Map(given));
      output?.transfer(WRITE, start, footprint.written ? start + footprint.written(result) : end);
      return result;
    } finally {
      // If it called the subject back, and that took steps, then a change may be another worker's.
      if (steps === accessCount()) {
        for (const write of mayChange.map(([argument, before]) => argument.undoWrites(before))) write();
      }
    }
  }

  private callWith(substitutes: Map<unknown, unknown>): unknown {
    const { values, footprint } = this;
    const callback = values.at(-1);
    let goesOn = typeof callback === 'function' && footprint.takesCallback === true;
    if (goesOn) {
      values[values.length - 1] = function (this: unknown, ...args: unknown[]): unknown {
        goesOn = false;
        return Reflect.apply(callback as () => unknown, this, args);
      };
    }
    const restore = this.memory.substitute(substitutes);
    let result: unknown;
    try {
      result = natively(() => this.invoke(values));
    } catch (error) {
      // The private fields of a subclass are on its stand-in, so its own methods cannot run on the real view.
      if (LACKS_PRIVATE_FIELD.test((error as Error | undefined)?.message ?? '')) {
        refuse(`the subject gives ${this.name} shared memory in an object whose private fields it needs`);
      }
      throw error;
    } finally {
      restore();
    }
    if (interception.scheduler && (goesOn || isPromise(result))) {
      refuse(`the subject gives shared memory to ${this.name}, which may go on using it after it has returned`);
    }
    for (const [original, substitute] of substitutes) if (result === substitute) return original;
    return interception.version1 ? result : withStandIns(result);
  }
}

const mayHoldShared = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && (!isMemory(value) || elementsOf(value) !== undefined);

/** Calls native code, as `invoke` does, with steps for what it does to shared memory. */
export function callNative(
  name: string,
  footprint: Footprint,
  invoke: Invoke,
  self: unknown,
  args: unknown[],
): unknown {
  const receiver = isMemory(self) ? self : undefined;
  if (interception.inNativeCall || !(mayHoldShared(receiver) || args.some(mayHoldShared))) return invoke(self, args);
  const values = [receiver, ...args];
  const memory = new NestedMemory(values);
  if (memory.shared.size === 0) return invoke(self, args);
  const call = new NativeCall(name, footprint, ([own, ...rest]) => invoke(own ?? self, rest), values, memory);
  if (interception.scheduler && (footprint.inVersion1 || !interception.version1)) return call.scheduled(self);
  return call.unscheduled();
}

export function wrapNativeMethod(owner: object, ownerName: string, key: PropertyKey, footprint: Footprint = {}): void {
  const name = `${ownerName}.${String(key)}`;
  replaceMethod(owner, key, function (native, ...args) {
    return callNative(name, footprint, (self, given) => native.apply(self, given), this, args);
  });
}

/** Wraps each method that nothing else has wrapped, so that what a newer Node adds is seen too. */
export function wrapNativeMethods(owner: object, ownerName: string, wanted = (_key: string): boolean => true): void {
  for (const key of Reflect.ownKeys(owner)) {
    const isMethod = typeof getOwnPropertyDescriptor(owner, key)?.value === 'function' && key !== 'constructor';
    if (isMethod && wanted(String(key))) wrapNativeMethod(owner, ownerName, key);
  }
}
