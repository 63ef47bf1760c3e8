export { NIL } from './arena.js';

// The fields of a treap's node. Keys are in search order, and no node has a higher priority than its parent.
export const KEY = 0;
export const LEFT = 1;
export const RIGHT = 2;
export const PRIORITY = 3;
export const FIELDS = 4;

/**
 * A fresh priority for each insert, from a random seed, so that no choice of keys unbalances the tree. The tree stays
 * balanced even in a test that has replaced `Math.random` by a constant.
 */
export class Priorities {
  private state = (Math.random() * 2 ** 32) | 0;

  /** A Weyl sequence, scrambled by MurmurHash3's finaliser. */
  next(key: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return scramble(scramble(this.state) ^ key);
  }
}

function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}
