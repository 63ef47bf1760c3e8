import { types } from 'node:util';

// The built-ins as they were before any was wrapped. They work on values from any `vm` context.

/** Any typed array. Whether its elements are numbers or bigints makes no difference here. */
export type View = Int32Array;
export type Bytes = Uint8Array;
/** The global object of this thread, or of a `vm` context. */
export type Realm = typeof globalThis;

export const { getOwnPropertyDescriptor } = Object;
export const { isView } = ArrayBuffer;
export const { isAnyArrayBuffer, isMap, isPromise, isProxy, isSet, isSharedArrayBuffer } = types;
export const Bytes = Uint8Array;

export const typedArrayPrototypeIn = (realm: Realm): View => Object.getPrototypeOf(realm.Int8Array.prototype);

/** A getter as a function of its receiver. */
export function getterOf<Value>(owner: object, key: PropertyKey): (receiver: unknown) => Value {
  return Function.prototype.call.bind(getOwnPropertyDescriptor(owner, key)?.get as () => Value);
}

const TypedArray = typedArrayPrototypeIn(globalThis);
/** Such as `Int32Array`, for a subclass too. Undefined for anything but a real typed array. */
export const typeNameOf = getterOf<string | undefined>(TypedArray, Symbol.toStringTag);
export const lengthOf = getterOf<number>(TypedArray, 'length');
export const isGrowable = getterOf<boolean>(SharedArrayBuffer.prototype, 'growable');
export const sharedLengthOf = getterOf<number>(SharedArrayBuffer.prototype, 'byteLength');

function viewGetter<Value>(key: string): (view: unknown) => Value {
  const [ofArray, ofDataView] = [TypedArray, DataView.prototype].map((owner) => getterOf<Value>(owner, key));
  return (view) => (typeNameOf(view) === undefined ? ofDataView(view) : ofArray(view));
}

export const bufferOf = viewGetter<ArrayBufferLike>('buffer');
export const byteOffsetOf = viewGetter<number>('byteOffset');
export const byteLengthOf = viewGetter<number>('byteLength');

/** The bytes of a real view or a buffer. Nobody watches the result. */
export const bytesOf = (memory: object): Bytes =>
  isView(memory)
    ? new Bytes(bufferOf(memory), byteOffsetOf(memory), byteLengthOf(memory))
    : new Bytes(memory as ArrayBufferLike);

export const partOf = (bytes: Bytes, start: number, length: number): Bytes =>
  new Bytes(bytes.buffer, bytes.byteOffset + start, length);

const { compare } = Buffer;
export const areEqual = (one: Bytes, other: Bytes): boolean => compare(one, other) === 0;

/** Each kind of typed array that this version of Node has, by name. */
export const TYPED_ARRAYS = new Map<string, Int32ArrayConstructor>();
for (const name of Object.getOwnPropertyNames(globalThis)) {
  const { value } = getOwnPropertyDescriptor(globalThis, name) as PropertyDescriptor;
  if (typeof value === 'function' && Object.getPrototypeOf(value) === TypedArray.constructor) {
    TYPED_ARRAYS.set(name, value);
  }
}

export const constructorOf = (real: unknown): Int32ArrayConstructor =>
  TYPED_ARRAYS.get(typeNameOf(real) as string) as Int32ArrayConstructor;

/** An argument as the language turns it into an index, where a negative one counts from the end. */
export function relativeIndex(index: unknown, length: number, otherwise: number): number {
  const whole = index === undefined ? otherwise : Math.trunc(index as number) || 0;
  return whole < 0 ? Math.max(0, length + whole) : Math.min(length, whole);
}
