import { isUtf8 } from 'node:buffer';
import { InputError } from '../../../checkers/input-error.js';

const ESCAPE = /\\(?:u([0-9a-fA-F]{4})|([\s\S]))/g;
const ESCAPED: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', '"': '"', '\\': '\\', '/': '/' };
/** In a Unicode pattern, a surrogate matches only where it has no partner. */
const LONE_SURROGATE = /[\ud800-\udfff]/gu;
const STAND_IN_BASE = 0xdc00;

/**
 * Bytes to text, one to one. A byte that is not valid UTF-8 becomes a lone surrogate of its own, as in Python's
 * PEP 383, where Node would make them all U+FFFD.
 */
export class LosslessDecoder {
  hasInvalidBytes = false;
  private hasLoneEscapes = false;

  decode(bytes: Buffer, start: number, end: number): string {
    const text = bytes.toString('utf8', start, end);
    if (!text.includes('\ufffd') || isUtf8(bytes.subarray(start, end))) return text;
    this.hasInvalidBytes = true;
    this.refuseAmbiguity();
    return withStandIns(bytes.subarray(start, end));
  }

  /** Resolves the backslashes in a string. */
  unescape(escaped: string): string {
    const text = escaped.replace(ESCAPE, (whole, hex: string | undefined, letter: string) => {
      if (hex !== undefined) return String.fromCharCode(Number.parseInt(hex, 16));
      if (!Object.hasOwn(ESCAPED, letter)) throw new InputError(`a string holds the unknown escape ${whole}`);
      return ESCAPED[letter];
    });
    if (String(text.match(LONE_SURROGATE)) !== String(escaped.match(LONE_SURROGATE))) {
      this.hasLoneEscapes = true;
      this.refuseAmbiguity();
    }
    return text;
  }

  /** An escaped lone surrogate could equal the stand-in for a byte. */
  private refuseAmbiguity(): void {
    if (this.hasInvalidBytes && this.hasLoneEscapes) {
      throw new InputError('the file holds both bytes that are not UTF-8 and escapes of half a character');
    }
  }
}

function withStandIns(bytes: Buffer): string {
  const units = Buffer.allocUnsafe(2 * bytes.length);
  let length = 0;
  for (let at = 0; at < bytes.length; ) {
    const size = characterSize(bytes, at);
    if (size > 1) length += units.write(bytes.toString('utf8', at, at + size), length, 'utf16le');
    else length = units.writeUInt16LE(size === 1 ? bytes[at] : STAND_IN_BASE + bytes[at], length);
    at += Math.max(size, 1);
  }
  return units.toString('utf16le', 0, length);
}

/** The length of the valid character at `at`, or 0. */
function characterSize(bytes: Buffer, at: number): number {
  const lead = bytes[at];
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || (bytes[at + 1] & 0xc0) !== 0x80) return 0;
  const size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  return isUtf8(bytes.subarray(at, at + size)) ? size : 0;
}
