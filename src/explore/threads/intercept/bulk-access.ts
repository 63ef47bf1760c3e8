import { READ, WRITE } from '../../access.js';
import { accessDetail, MAX_COUNT } from '../log-format.js';
import { beforeAccess, interception, type Replacement, replaceMethod } from './interception.js';
import { Bytes, bufferOf, bytesOf, constructorOf, isView, typeNameOf, type View } from './natives.js';
import { regionOf } from './regions.js';
import { realOf, SharedView, sharedViewOf } from './typed-arrays.js';

// No bulk operation on shared memory is atomic, so here each takes many steps, with a point before each.

/** So many elements of a range take a step each. After them the pieces double, or a large view would take too long. */
const SINGLY = 128;

/** Replaces a method for stand-ins alone. */
export function onShared(owner: object, name: PropertyKey, replacement: Replacement): void {
  replaceMethod(owner, name, function (native, ...args) {
    return sharedViewOf(this) ? replacement.call(this, native, ...args) : native.apply(this, args);
  });
}

/** A stand-in, a real view or a buffer, as elements of the subject's memory, if it is that. */
export function elementsOf(memory: object): SharedView | undefined {
  const view = sharedViewOf(memory);
  if (view) return view;
  const region = regionOf(isView(memory) ? bufferOf(memory) : memory);
  if (region === undefined) return undefined;
  return new SharedView((typeNameOf(memory) ? memory : bytesOf(memory)) as View, region);
}

/** Copies the bytes from `start` to `end` between a view and a private `copy` of all of it, step by step. */
export function transfer(access: number, whole: SharedView, copy: Bytes, start: number, end: number): void {
  const bytes = bytesOf(whole.real);
  const aligned = start % whole.size === 0 && end % whole.size === 0;
  const view = aligned ? whole : new SharedView(bytes as never, whole.buffer);
  const { size } = view;
  const [first, last] = [start / size, end / size];
  for (let index = first, count = 1; index < last; index += count) {
    if (index - first >= SINGLY && !interception.version1) count = Math.min(index - first, last - index, MAX_COUNT);
    const scheduler = beforeAccess(access);
    let changed = false;
    for (let at = index * size; at < (index + count) * size; at++) {
      if (access === READ) copy[at] = bytes[at];
      else if (bytes[at] !== copy[at]) [bytes[at], changed] = [copy[at], true];
    }
    const value = count === 1 ? view.real[index] : '…';
    scheduler?.afterAccess(
      accessDetail(access, view.element, changed, count),
      view.buffer,
      view.offsetOf(index),
      value,
    );
  }
}

/** A private copy of some of a view's elements, of its built-in type. */
export function copyOut(view: SharedView, from = 0, to = view.length()): View {
  const Native = constructorOf(view.real);
  const part = new Native(bufferOf(view.real) as ArrayBuffer, view.offsetOf(from), to - from);
  const copy = new Bytes((to - from) * view.size);
  transfer(READ, new SharedView(part, view.buffer), copy, 0, copy.length);
  return new Native(copy.buffer);
}

/** Writes a private array of the same type over the start of a view. */
export function copyBack(view: SharedView, copy: View): void {
  transfer(WRITE, view, bytesOf(copy), 0, copy.byteLength);
}

/** Either may be a stand-in. */
export function copyInto(target: View | Bytes, source: ArrayLike<number>, offset: number, count: number): void {
  const region = sharedViewOf(source)?.buffer;
  // Where the two may overlap, all is read before anything is written.
  const overlaps = region !== undefined && region === sharedViewOf(target)?.buffer;
  const from = overlaps ? Array.from({ length: count }, (_, index) => source[index]) : source;
  for (let index = 0; index < count; index++) target[offset + index] = from[index];
}

/** Private zeros, in an object of the same kind and size as a view or a shared buffer. */
export function blankLike<Memory extends object>(memory: Memory): Memory {
  const real = realOf(memory);
  const { length } = bytesOf(real);
  if (!isView(real)) return new SharedArrayBuffer(length) as Memory;
  const blank = new (constructorOf(real) ?? DataView)(new ArrayBuffer(length));
  return Object.setPrototypeOf(blank, Object.getPrototypeOf(real));
}
