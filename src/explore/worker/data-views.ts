import { accessDetail, ELEMENTS, READ, WRITE } from '../log-format.js';
import { replaceMethod, sharedBuffers, turnToAccess } from './control.js';

/** A `DataView` has only methods, so it needs no stand-in. */
export function wrapDataViews(): void {
  ELEMENTS.forEach(([type], element) => {
    const get = Reflect.get(DataView.prototype, `get${type}`);
    replaceMethod(
      DataView.prototype,
      `get${type}`,
      () =>
        function (offset, littleEndian) {
          const buffer = sharedBuffers.get(this.buffer);
          if (buffer === undefined) return get.call(this, offset, littleEndian);
          const scheduler = turnToAccess(READ);
          const value = get.call(this, offset, littleEndian);
          scheduler?.afterAccess(accessDetail(READ, element), buffer, this.byteOffset + (offset | 0), false, value);
          return value;
        },
    );
    replaceMethod(
      DataView.prototype,
      `set${type}`,
      (set) =>
        function (offset, value, littleEndian) {
          const buffer = sharedBuffers.get(this.buffer);
          if (buffer === undefined) return set.call(this, offset, value, littleEndian);
          const scheduler = turnToAccess(WRITE);
          const before = get.call(this, offset, littleEndian);
          set.call(this, offset, value, littleEndian);
          const after = get.call(this, offset, littleEndian);
          const start = this.byteOffset + (offset | 0);
          return scheduler?.afterAccess(accessDetail(WRITE, element), buffer, start, !Object.is(before, after), after);
        },
    );
  });
}
