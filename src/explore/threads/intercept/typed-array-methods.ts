import { copyInto, onShared } from './bulk-access.js';
import { copyOut, type View, wrapView } from './typed-arrays.js';

/** `Array`'s versions of these go element by element, through the stand-in. */
const LIKE_AN_ARRAY = [
  ...['at', 'copyWithin', 'entries', 'every', 'fill', 'find', 'findIndex', 'findLast', 'findLastIndex', 'forEach'],
  ...['includes', 'indexOf', 'join', 'keys', 'lastIndexOf', 'reduce', 'reduceRight', 'reverse', 'some'],
  ...['toLocaleString', 'values', Symbol.iterator],
];
const ON_A_COPY = ['filter', 'map', 'toReversed', 'toSorted', 'with'];

function clamp(index: unknown, length: number, otherwise: number): number {
  const whole = index === undefined ? otherwise : Math.trunc(Number(index)) || 0;
  return whole < 0 ? Math.max(0, length + whole) : Math.min(length, whole);
}

export function wrapTypedArrayMethods(): void {
  const prototype = Object.getPrototypeOf(Int8Array.prototype);
  for (const name of LIKE_AN_ARRAY) {
    const generic = Reflect.get(Array.prototype, name);
    onShared(prototype, name, function (_native, ...args) {
      return generic.apply(this, args);
    });
  }
  for (const name of ON_A_COPY) {
    onShared(prototype, name, function (native, ...args) {
      return native.apply(copyOut(this), args);
    });
  }
  onShared(prototype, 'subarray', function (this: View, _native, begin, end) {
    const [from, to] = [clamp(begin, this.length, 0), clamp(end, this.length, this.length)];
    const start = this.byteOffset + from * this.BYTES_PER_ELEMENT;
    const Species = Reflect.get(this.constructor, Symbol.species) ?? this.constructor;
    return wrapView(new Species(this.buffer, start, Math.max(0, to - from)));
  });
  onShared(prototype, 'slice', function (_native, begin, end) {
    return copyOut(this.subarray(begin, end));
  });
  onShared(prototype, 'sort', function (native, compare) {
    copyInto(this, native.call(copyOut(this), compare), 0);
    return this;
  });
  onShared(prototype, 'set', function (_native, source, offset = 0) {
    const start = Math.trunc(offset) || 0;
    if (start < 0 || start + (source.length ?? 0) > this.length) throw new RangeError('offset is out of bounds');
    copyInto(this, source, start);
  });
}
