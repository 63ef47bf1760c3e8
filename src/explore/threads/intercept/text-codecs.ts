import { copyInto, onCopies } from './bulk-access.js';
import { replaceMethod } from './interception.js';
import { sharedViewOf } from './typed-arrays.js';

export function wrapTextCodecs(): void {
  onCopies(TextDecoder.prototype, 'decode');
  replaceMethod(TextEncoder.prototype, 'encodeInto', function (native, text, target) {
    if (!sharedViewOf(target)) return native.call(this, text, target);
    const scratch = Buffer.allocUnsafe(target.length);
    const progress = native.call(this, text, scratch);
    copyInto(target, scratch, 0, progress.written);
    return progress;
  });
}
