import { types } from 'node:util';
import { type Method, replaceMethod } from './control.js';
import { copyOut, sharedViewOf, type View, wrapView } from './shared-views.js';

// No bulk operation on shared memory is atomic, so here each goes element by element, with a point before each.

/** `Array`'s versions do the same, through the stand-in. */
const LIKE_AN_ARRAY = [
  ...['at', 'copyWithin', 'entries', 'every', 'fill', 'find', 'findIndex', 'findLast', 'findLastIndex', 'forEach'],
  ...['includes', 'indexOf', 'join', 'keys', 'lastIndexOf', 'reduce', 'reduceRight', 'reverse', 'some'],
  ...['toLocaleString', 'values', Symbol.iterator],
];
const ON_A_COPY = ['filter', 'map', 'toReversed', 'toSorted', 'with'];

/** Replaces a method for stand-ins alone. */
function onShared(owner: object, name: PropertyKey, replace: (native: Method) => Method): void {
  replaceMethod(owner, name, (native) => {
    const replacement = replace(native);
    return function (...args) {
      return (sharedViewOf(this) ? replacement : native).apply(this, args);
    };
  });
}

/** Makes a function that only reads work on private copies of the stand-ins that it is given. */
function onCopies(owner: object, name: string): void {
  replaceMethod(
    owner,
    name,
    (native) =>
      function (...args) {
        return native.apply(
          copyOut(this),
          args.map((arg) => (Array.isArray(arg) ? arg.map(copyOut) : copyOut(arg))),
        );
      },
  );
}

function copyInto(target: View | Uint8Array, source: ArrayLike<number>, offset: number, count = source.length): void {
  // Where the two may overlap, all is read before anything is written.
  const from = (source as View).buffer === target.buffer ? Array.prototype.slice.call(source, 0, count) : source;
  for (let index = 0; index < count; index++) target[offset + index] = from[index];
}

function clamp(index: unknown, length: number, otherwise: number): number {
  const whole = index === undefined ? otherwise : Math.trunc(Number(index)) || 0;
  return whole < 0 ? Math.max(0, length + whole) : Math.min(length, whole);
}

function subarray(this: View, begin?: number, end?: number): View {
  const [from, to] = [clamp(begin, this.length, 0), clamp(end, this.length, this.length)];
  const start = this.byteOffset + from * this.BYTES_PER_ELEMENT;
  const Species = Reflect.get(this.constructor, Symbol.species) ?? this.constructor;
  return wrapView(new Species(this.buffer, start, Math.max(0, to - from)));
}

function wrapTypedArrayMethods(): void {
  const prototype = Object.getPrototypeOf(Int8Array.prototype);
  for (const name of LIKE_AN_ARRAY) onShared(prototype, name, () => Reflect.get(Array.prototype, name));
  for (const name of ON_A_COPY) {
    onShared(
      prototype,
      name,
      (native) =>
        function (...args) {
          return native.apply(copyOut(this), args);
        },
    );
  }
  onShared(prototype, 'subarray', () => subarray);
  onShared(
    prototype,
    'slice',
    () =>
      function (begin, end) {
        return copyOut(this.subarray(begin, end));
      },
  );
  onShared(
    prototype,
    'sort',
    (native) =>
      function (compare) {
        copyInto(this, native.call(copyOut(this), compare), 0);
        return this;
      },
  );
  onShared(
    prototype,
    'set',
    () =>
      function (source, offset = 0) {
        const start = Math.trunc(offset) || 0;
        if (start < 0 || start + (source.length ?? 0) > this.length) throw new RangeError('offset is out of bounds');
        copyInto(this, source, start);
      },
  );
}

function wrapBufferMethods(): void {
  const { prototype } = Buffer;
  replaceMethod(
    Buffer,
    'from',
    (native) =>
      (...args) =>
        wrapView(native.apply(Buffer, args)),
  );
  onShared(
    prototype,
    'subarray',
    (native) =>
      function (...args) {
        return wrapView(native.apply(this, args));
      },
  );
  onShared(
    prototype,
    'toString',
    (native) =>
      function (encoding, start = 0, end = Infinity) {
        return native.call(copyOut(this.subarray(Math.max(0, start), Math.max(0, end))), encoding);
      },
  );
  onShared(
    prototype,
    'write',
    (native) =>
      function (...args) {
        const scratch = Buffer.allocUnsafe(this.length);
        const written = native.apply(scratch, args);
        const offset = typeof args[1] === 'number' ? args[1] : 0;
        copyInto(this, scratch.subarray(offset, offset + written), offset);
        return written;
      },
  );
  onShared(
    prototype,
    'fill',
    (native) =>
      function (...args) {
        const scratch = native.apply(Buffer.allocUnsafe(this.length), args);
        const offset = typeof args[1] === 'number' ? args[1] : 0;
        copyInto(this, scratch.subarray(offset, typeof args[2] === 'number' ? args[2] : undefined), offset);
        return this;
      },
  );
  replaceMethod(
    prototype,
    'copy',
    (native) =>
      function (target, offset = 0, start = 0, end = undefined) {
        if (!sharedViewOf(this) && !sharedViewOf(target)) return native.call(this, target, offset, start, end);
        const source = this.subarray(start, end);
        const count = Math.max(0, Math.min(source.length, target.length - offset));
        copyInto(target, source, offset, count);
        return count;
      },
  );
  for (const name of ['compare', 'equals', 'includes', 'indexOf', 'lastIndexOf']) onCopies(prototype, name);
  for (const name of ['compare', 'concat']) onCopies(Buffer, name);
}

/** Lets stand-ins pass wherever a real typed array would. */
export function wrapViewMethods(): void {
  wrapTypedArrayMethods();
  wrapBufferMethods();
  onCopies(TextDecoder.prototype, 'decode');
  replaceMethod(
    TextEncoder.prototype,
    'encodeInto',
    (native) =>
      function (text, target) {
        if (!sharedViewOf(target)) return native.call(this, text, target);
        const scratch = Buffer.allocUnsafe(target.length);
        const progress = native.call(this, text, scratch);
        copyInto(target, scratch, 0, progress.written);
        return progress;
      },
  );
  const seeThrough =
    (native: Method): Method =>
    (value) =>
      native(sharedViewOf(value)?.real ?? value);
  replaceMethod(ArrayBuffer, 'isView', seeThrough);
  for (const name of Object.keys(types)) if (/Array(BufferView)?$/.test(name)) replaceMethod(types, name, seeThrough);
}
