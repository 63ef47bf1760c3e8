const NODES = 0xffff;

const ints = (length) => new Int32Array(new SharedArrayBuffer(4 * length));
const topAfter = (top, node) => (((top >> 16) + 1) << 16) | node;

/** Treiber's stack, small enough to verify for several operations: each value, from 1 up, is its own node. */
export default {
  model: 'stack',
  create: ({ operations }) => ({ top: ints(1), next: ints(Math.min(operations, NODES) + 1) }),
  attach: ({ top, next }) => ({
    push(node) {
      for (;;) {
        const old = Atomics.load(top, 0);
        Atomics.store(next, node, old & NODES);
        if (Atomics.compareExchange(top, 0, old, topAfter(old, node)) === old) return;
      }
    },
    pop() {
      for (;;) {
        const old = Atomics.load(top, 0);
        if ((old & NODES) === 0) return null;
        const below = Atomics.load(next, old & NODES);
        if (Atomics.compareExchange(top, 0, old, topAfter(old, below)) === old) return old & NODES;
      }
    },
  }),
};
