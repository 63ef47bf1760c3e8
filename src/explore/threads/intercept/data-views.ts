import { READ, WRITE } from '../../access.js';
import { accessDetail, ELEMENTS } from '../log-format.js';
import { beforeAccess, replaceMethod, sharedBuffers } from './interception.js';

/** A `DataView` has only methods, so it needs no stand-in. */
export function wrapDataViews(): void {
  ELEMENTS.forEach(([type], element) => {
    const get = Reflect.get(DataView.prototype, `get${type}`);
    replaceMethod(DataView.prototype, `get${type}`, function (native, offset, littleEndian) {
      const buffer = sharedBuffers.get(this.buffer);
      if (buffer === undefined) return native.call(this, offset, littleEndian);
      const scheduler = beforeAccess(READ);
      const value = native.call(this, offset, littleEndian);
      scheduler?.afterAccess(accessDetail(READ, element), buffer, this.byteOffset + (offset | 0), value);
      return value;
    });
    replaceMethod(DataView.prototype, `set${type}`, function (set, offset, value, littleEndian) {
      const buffer = sharedBuffers.get(this.buffer);
      if (buffer === undefined) return set.call(this, offset, value, littleEndian);
      const scheduler = beforeAccess(WRITE);
      const before = get.call(this, offset, littleEndian);
      set.call(this, offset, value, littleEndian);
      const after = get.call(this, offset, littleEndian);
      const start = this.byteOffset + (offset | 0);
      return scheduler?.afterAccess(accessDetail(WRITE, element, !Object.is(before, after)), buffer, start, after);
    });
  });
}
