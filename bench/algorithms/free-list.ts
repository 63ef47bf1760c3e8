import { swaps } from './words.js';

export const nodeOf = (pointer: number): number => pointer & 0xffff;

/** What is to replace a pointer. With a tag, one that has come back to a node looks different. */
export const pointerAfter = (pointer: number, node: number, isTagged: boolean): number =>
  isTagged ? (((pointer >> 16) + 1) << 16) | node : node;

/** Treiber's stack of nodes, whose top is a word of `tops`. Node 0 is none. */
export function nodeStack(tops: Int32Array, index: number, next: Int32Array, isTagged = true) {
  return {
    put(node: number): void {
      for (;;) {
        const top = Atomics.load(tops, index);
        Atomics.store(next, node, nodeOf(top));
        if (swaps(tops, index, top, pointerAfter(top, node, isTagged))) return;
      }
    },
    take(): number {
      for (;;) {
        const top = Atomics.load(tops, index);
        if (nodeOf(top) === 0) return 0;
        if (swaps(tops, index, top, pointerAfter(top, Atomics.load(next, nodeOf(top)), isTagged))) return nodeOf(top);
      }
    },
  };
}
