import { READ, WRITE } from '../../access.js';
import { accessDetail, ELEMENTS } from '../log-format.js';
import { beforeAccess, sharedBuffers } from './interception.js';

/** Any typed array. Whether its elements are numbers or bigints makes no difference here. */
export type View = Int32Array;

const typeName = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Int8Array.prototype), Symbol.toStringTag)
  ?.get as (this: unknown) => string | undefined;

const ELEMENT_BY_TYPE = new Map(ELEMENTS.map(([name], element) => [`${name}Array`, element]));
/** These getters work only on the real array. */
const GETTERS = new Set<PropertyKey>(['length', 'buffer', 'byteLength', 'byteOffset', Symbol.toStringTag]);

/** The index that a property key stands for, or NaN. */
function indexIn(key: string | symbol): number {
  return typeof key === 'string' && key.charCodeAt(0) <= 57 ? Number(key) : Number.NaN;
}

/** Stands between the subject and a typed array over shared memory. */
export class SharedView implements ProxyHandler<View> {
  readonly element: number;
  private readonly start: number;
  private readonly size: number;

  constructor(
    readonly real: View,
    readonly buffer: number,
  ) {
    this.element = ELEMENT_BY_TYPE.get(typeName.call(real) as string) as number;
    this.start = real.byteOffset;
    this.size = ELEMENTS[this.element][1];
  }

  offsetOf(index: number): number {
    return this.start + index * this.size;
  }

  get(real: View, key: string | symbol, receiver: unknown): unknown {
    const index = indexIn(key);
    if (Number.isNaN(index)) return Reflect.get(real, key, GETTERS.has(key) ? real : receiver);
    if (real[index] === undefined) return undefined;
    const scheduler = beforeAccess(READ);
    const value = real[index];
    scheduler?.afterAccess(accessDetail(READ, this.element), this.buffer, this.offsetOf(index), value);
    return value;
  }

  set(real: View, key: string | symbol, value: number, receiver: unknown): boolean {
    const index = indexIn(key);
    if (Number.isNaN(index)) return Reflect.set(real, key, value, receiver);
    if (real[index] === undefined) return true;
    const scheduler = beforeAccess(WRITE);
    const before = real[index];
    real[index] = value;
    const changed = !Object.is(before, real[index]);
    scheduler?.afterAccess(accessDetail(WRITE, this.element, changed), this.buffer, this.offsetOf(index), real[index]);
    return true;
  }
}

class Proxied {
  constructor(view: SharedView) {
    // biome-ignore lint/correctness/noConstructorReturn: only so can a proxy be given a private field
    return new Proxy(view.real, view);
  }
}

/** A proxy that knows its view. With a `WeakMap` in the place of the field, schedules run up to a tenth slower. */
class StandIn extends Proxied {
  readonly #view: SharedView;

  constructor(view: SharedView) {
    super(view);
    this.#view = view;
  }

  static viewOf(value: unknown): SharedView | undefined {
    return typeof value === 'object' && value !== null && #view in value ? value.#view : undefined;
  }
}

export const sharedViewOf = StandIn.viewOf;

/** A stand-in for a typed array over the subject's shared memory. Anything else is returned as it is. */
export function wrapView<Value>(value: Value): Value {
  if (typeName.call(value) === undefined) return value;
  const real = value as View;
  const buffer = sharedBuffers.get(real.buffer);
  return buffer === undefined ? value : (new StandIn(new SharedView(real, buffer)) as Value);
}

const natives = new Map<number, Int32ArrayConstructor>();

/** A private copy of a shared view, read element by element. Anything else is returned as it is. */
export function copyOut<Value>(value: Value): Value {
  const view = sharedViewOf(value);
  if (!view) return value;
  const source = value as View;
  const { length } = source;
  const Native = natives.get(view.element) as Int32ArrayConstructor;
  const copy = Buffer.isBuffer(view.real) ? Buffer.alloc(length) : new Native(length);
  for (let index = 0; index < length; index++) copy[index] = source[index];
  return copy as Value;
}

/** Makes `new Int32Array(shared)` and its kin return stand-ins. */
export function wrapConstructors(): void {
  for (const [name, element] of ELEMENT_BY_TYPE) {
    const Native = Reflect.get(globalThis, name) as Int32ArrayConstructor | undefined;
    if (!Native) continue;
    natives.set(element, Native);
    const Wrapper: Int32ArrayConstructor = new Proxy(Native, {
      construct: (_, args, newTarget) =>
        wrapView(Reflect.construct(Native, args, newTarget === Wrapper ? Native : newTarget)),
      // Built-in methods make their results with the species, and insist on a real array.
      get: (_, key, receiver) => Reflect.get(Native, key, receiver === Wrapper ? Native : receiver),
    });
    Reflect.set(globalThis, name, Wrapper);
    Reflect.set(Native.prototype, 'constructor', Wrapper);
  }
}
