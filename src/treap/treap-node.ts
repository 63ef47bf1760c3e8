// The fields of a treap's node. Keys are in search order, and no node has a higher priority than its parent.
export const KEY = 0;
export const LEFT = 1;
export const RIGHT = 2;
export const PRIORITY = 3;
export const FIELDS = 4;

/** Drawn afresh for each insert, so no choice of keys can unbalance the tree. */
export function randomPriority(): number {
  return (Math.random() * 2 ** 32) | 0;
}
