import { type Replacement, replaceMethod } from './interception.js';
import { copyOut, sharedViewOf, type View } from './typed-arrays.js';

// No bulk operation on shared memory is atomic, so here each goes element by element, with a point before each.

/** Replaces a method for stand-ins alone. */
export function onShared(owner: object, name: PropertyKey, replacement: Replacement): void {
  replaceMethod(owner, name, function (native, ...args) {
    return sharedViewOf(this) ? replacement.call(this, native, ...args) : native.apply(this, args);
  });
}

/** Makes a function that only reads work on private copies of the stand-ins that it is given. */
export function onCopies(owner: object, name: string): void {
  replaceMethod(owner, name, function (native, ...args) {
    return native.call(copyOut(this), ...args.map((arg) => (Array.isArray(arg) ? arg.map(copyOut) : copyOut(arg))));
  });
}

export function copyInto(
  target: View | Uint8Array,
  source: ArrayLike<number>,
  offset: number,
  count = source.length,
): void {
  // Where the two may overlap, all is read before anything is written.
  const from = (source as View).buffer === target.buffer ? Array.prototype.slice.call(source, 0, count) : source;
  for (let index = 0; index < count; index++) target[offset + index] = from[index];
}
