const TOP = 0;
const FREE = 1;
const NODES = 0xffff;

const ints = (length) => new Int32Array(new SharedArrayBuffer(4 * length));

/**
 * Treiber's lock-free stack, whose popped nodes go to a free list that is a stack too. A head holds its node in the low
 * 16 bits, and `headAfter(head, node)` gives the word that is to replace it.
 */
export const stackSubject = (headAfter) => ({
  model: 'stack',
  create({ operations }) {
    const length = Math.min(operations, NODES) + 1;
    const next = ints(length);
    for (let node = 1; node < length; node++) next[node] = node - 1;
    return { heads: ints(2).fill(length - 1, FREE), next, values: ints(length) };
  },
  attach({ heads, next, values }) {
    function put(list, node) {
      for (;;) {
        const head = Atomics.load(heads, list);
        Atomics.store(next, node, head & NODES);
        if (Atomics.compareExchange(heads, list, head, headAfter(head, node)) === head) return;
      }
    }
    function take(list) {
      for (;;) {
        const head = Atomics.load(heads, list);
        if ((head & NODES) === 0) return 0;
        const second = Atomics.load(next, head & NODES);
        if (Atomics.compareExchange(heads, list, head, headAfter(head, second)) === head) return head & NODES;
      }
    }
    return {
      push(value) {
        const node = take(FREE);
        if (node === 0) throw new RangeError('the stack is full');
        values[node] = value;
        put(TOP, node);
      },
      pop() {
        const node = take(TOP);
        if (node === 0) return null;
        const value = values[node];
        put(FREE, node);
        return value;
      },
    };
  },
});
