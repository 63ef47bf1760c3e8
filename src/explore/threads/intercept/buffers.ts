import { copyInto, onCopies, onShared } from './bulk-access.js';
import { replaceMethod } from './interception.js';
import { copyOut, sharedViewOf, wrapView } from './typed-arrays.js';

export function wrapBufferMethods(): void {
  const { prototype } = Buffer;
  replaceMethod(Buffer, 'from', (native, ...args) => wrapView(native.apply(Buffer, args)));
  onShared(prototype, 'subarray', function (native, ...args) {
    return wrapView(native.apply(this, args));
  });
  onShared(prototype, 'toString', function (native, encoding, start = 0, end = Infinity) {
    return native.call(copyOut(this.subarray(Math.max(0, start), Math.max(0, end))), encoding);
  });
  onShared(prototype, 'write', function (native, ...args) {
    const scratch = Buffer.allocUnsafe(this.length);
    const written = native.apply(scratch, args);
    const offset = typeof args[1] === 'number' ? args[1] : 0;
    copyInto(this, scratch.subarray(offset, offset + written), offset);
    return written;
  });
  onShared(prototype, 'fill', function (native, ...args) {
    const scratch = native.apply(Buffer.allocUnsafe(this.length), args);
    const offset = typeof args[1] === 'number' ? args[1] : 0;
    copyInto(this, scratch.subarray(offset, typeof args[2] === 'number' ? args[2] : undefined), offset);
    return this;
  });
  replaceMethod(prototype, 'copy', function (native, target, offset = 0, start = 0, end = undefined) {
    if (!sharedViewOf(this) && !sharedViewOf(target)) return native.call(this, target, offset, start, end);
    const source = this.subarray(start, end);
    const count = Math.max(0, Math.min(source.length, target.length - offset));
    copyInto(target, source, offset, count);
    return count;
  });
  for (const name of ['compare', 'equals', 'includes', 'indexOf', 'lastIndexOf']) onCopies(prototype, name);
  for (const name of ['compare', 'concat']) onCopies(Buffer, name);
}
