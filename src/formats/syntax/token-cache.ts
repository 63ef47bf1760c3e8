import type { ValueId } from '../../../checkers/history/values.js';

const MAX_LENGTH = 16;
const SLOT_BITS = 8;
/** A slot holds a token's four words, its length and its id. */
const SLOT_WORDS = 6;

/** Never an id. */
export const MISSING = -2;

/** The first `length` bytes of the word at `at`. */
function wordAt(view: DataView, at: number, length: number): number {
  if (length <= 0) return 0;
  return length >= 4 ? view.getInt32(at, true) : view.getInt32(at, true) & ((1 << (8 * length)) - 1);
}

/** Remembers the values of recent short tokens by their bytes, so that no string is made for one that recurs. */
export class TokenCache {
  private readonly slots = new Int32Array(SLOT_WORDS << SLOT_BITS);
  private missed = -1;

  /** The id of the token, which is not empty, or `MISSING`. After a miss, `remember` may give the id. */
  find(view: DataView, start: number, end: number): ValueId {
    const length = end - start;
    if (length > MAX_LENGTH) {
      this.missed = -1;
      return MISSING;
    }
    const a = wordAt(view, start, length);
    const b = wordAt(view, start + 4, length - 4);
    const c = wordAt(view, start + 8, length - 8);
    const d = wordAt(view, start + 12, length - 12);
    const hash = Math.imul(a ^ Math.imul(b ^ Math.imul(c ^ (d << 7), 0x2c1b3c6d), 0x297a2d39), 0x9e3779b1);
    const slot = SLOT_WORDS * (hash >>> (32 - SLOT_BITS));
    const { slots } = this;
    const same = slots[slot] === a && slots[slot + 1] === b && slots[slot + 2] === c && slots[slot + 3] === d;
    if (same && slots[slot + 4] === length) return slots[slot + 5];
    slots[slot] = a;
    slots[slot + 1] = b;
    slots[slot + 2] = c;
    slots[slot + 3] = d;
    slots[slot + 4] = length;
    slots[slot + 5] = MISSING;
    this.missed = slot;
    return MISSING;
  }

  remember(id: ValueId): ValueId {
    if (this.missed >= 0) this.slots[this.missed + 5] = id;
    return id;
  }
}
