// V8 folds a module's own constants into its code, but loads an imported one at each use. So the hot loops import
// this module whole, and copy what they need.

export const TAB = 9;
export const LINE_FEED = 10;
export const RETURN = 13;
export const SPACE = 32;
export const QUOTE = 34;
export const HASH = 35;
export const OPEN_PAREN = 40;
export const CLOSE_PAREN = 41;
export const COMMA = 44;
export const ZERO = 48;
export const COLON = 58;
export const SEMICOLON = 59;
export const OPEN_ANGLE = 60;
export const CLOSE_ANGLE = 62;
export const OPEN_BRACKET = 91;
export const BACKSLASH = 92;
export const CLOSE_BRACKET = 93;
export const CARET = 94;
export const UNDERSCORE = 95;
export const OPEN_BRACE = 123;
export const CLOSE_BRACE = 125;

export const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;
export const isLineEnd = (byte: number): boolean => byte === 0x0a || byte === 0x0d;

/** A table that holds 1 for each byte that may be part of a bare word: all but spaces, controls and `delimiters`. */
export function wordBytes(delimiters: string): Uint8Array {
  const table = new Uint8Array(256).fill(1, SPACE + 1);
  for (const delimiter of delimiters) table[delimiter.charCodeAt(0)] = 0;
  return table;
}
