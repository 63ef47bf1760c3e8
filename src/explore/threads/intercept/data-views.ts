import { READ, WRITE } from '../../access.js';
import { accessDetail, ELEMENTS } from '../log-format.js';
import { beforeAccess, interception, replaceGetter, replaceMethod } from './interception.js';
import { wrapNativeMethods } from './native-calls.js';
import { bufferOf, byteOffsetOf, isView, type Realm } from './natives.js';
import { loadLength, regionOf } from './regions.js';

/** The region of a view that is about to be used, after the step in which its length is read, if that can change. */
function regionUnder(view: unknown): number | undefined {
  if (interception.inNativeCall || !isView(view)) return undefined;
  const buffer = bufferOf(view);
  loadLength(buffer);
  return regionOf(buffer);
}

/** An object's `valueOf` may touch shared memory, so it is called once, and before the step. */
function primitive(value: unknown, type = ''): unknown {
  if (typeof value !== 'object') return value;
  return type.startsWith('Big') ? BigInt.asIntN(64, value as never) : +(value as never);
}

/** A `DataView` has only methods, so it needs no stand-in. */
export function wrapDataViews({ DataView: { prototype } }: Realm): void {
  ELEMENTS.forEach(([type], element) => {
    const get = Reflect.get(prototype, `get${type}`);
    replaceMethod(prototype, `get${type}`, function (native, given, littleEndian) {
      const region = regionUnder(this);
      if (region === undefined) return native.call(this, given, littleEndian);
      const offset = primitive(given) as number;
      const scheduler = beforeAccess(READ);
      const value = native.call(this, offset, littleEndian);
      scheduler?.afterAccess(accessDetail(READ, element), region, byteOffsetOf(this) + (offset | 0), value);
      return value;
    });
    replaceMethod(prototype, `set${type}`, function (set, givenOffset, givenValue, littleEndian) {
      const region = regionUnder(this);
      if (region === undefined) return set.call(this, givenOffset, givenValue, littleEndian);
      const [offset, value] = [primitive(givenOffset) as number, primitive(givenValue, type)];
      const scheduler = beforeAccess(WRITE);
      let before: unknown;
      try {
        before = get.call(this, offset, littleEndian);
      } catch {
        // The setter throws too, and its error is the one that the subject expects.
      }
      set.call(this, offset, value, littleEndian);
      const after = get.call(this, offset, littleEndian);
      const start = byteOffsetOf(this) + (offset | 0);
      return scheduler?.afterAccess(accessDetail(WRITE, element, !Object.is(before, after)), region, start, after);
    });
  });
  replaceGetter(prototype, 'byteLength', (native, view) => {
    regionUnder(view);
    return native.call(view);
  });
  wrapNativeMethods(prototype, 'DataView');
}
