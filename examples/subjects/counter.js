/** A counter that every worker may add to. */
export default {
  model: 'counter',
  create: () => ({ total: new Int32Array(new SharedArrayBuffer(4)) }),
  attach: ({ total }) => ({
    fetchAdd: (n) => Atomics.add(total, 0, n),
    read: () => Atomics.load(total, 0),
  }),
};
