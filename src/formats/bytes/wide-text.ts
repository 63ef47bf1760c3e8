import { InputError } from '../../../checkers/input-error.js';
import type { Chunks } from './chunks.js';

const isHighSurrogate = (unit: number): boolean => unit >= 0xd800 && unit < 0xdc00;
const isLowSurrogate = (unit: number): boolean => unit >= 0xdc00 && unit < 0xe000;

/**
 * UTF-16 or UTF-32 as UTF-8. Node's decoders turn every lone surrogate into U+FFFD, which would make different
 * values equal. Here each is encoded as if it were a character, which gives invalid bytes of its own.
 */
export async function* narrow(chunks: Chunks, unitBytes: 2 | 4, bigEndian: boolean): Chunks {
  let rest = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const wide = Buffer.concat([rest, chunk]);
    const view = new DataView(wide.buffer, wide.byteOffset, wide.length);
    const utf8 = Buffer.allocUnsafe(2 * wide.length);
    let [at, length] = [0, 0];
    for (; at + unitBytes <= wide.length; at += unitBytes) {
      let code = unitBytes === 2 ? view.getUint16(at, !bigEndian) : view.getUint32(at, !bigEndian);
      if (code > 0x10ffff) throw new InputError('the file starts as UTF-32 text, but does not go on so');
      if (unitBytes === 2 && isHighSurrogate(code)) {
        if (at + 4 > wide.length) break;
        const low = view.getUint16(at + 2, !bigEndian);
        if (isLowSurrogate(low)) {
          code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
          at += 2;
        }
      }
      length = encode(code, utf8, length);
    }
    rest = wide.subarray(at);
    yield utf8.subarray(0, length);
  }
  // A tool that knows nothing of wide text may have added a last newline.
  if (rest.toString('latin1').trim() !== '') {
    throw new InputError(`the UTF-${8 * unitBytes} text is cut off in the middle of a character`);
  }
}

/** Writes a code point at `at`, and returns where it ends. */
function encode(code: number, utf8: Uint8Array, at: number): number {
  if (code < 0x80) {
    utf8[at] = code;
    return at + 1;
  }
  const following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  utf8[at] = (0xff80 >> following) | (code >> (6 * following));
  for (let index = 1; index <= following; index++)
    utf8[at + index] = 0x80 | ((code >> (6 * (following - index))) & 0x3f);
  return at + following + 1;
}
