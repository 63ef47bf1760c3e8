/** The bug: the load and the store are each atomic, but another worker can add in between. counter.js fixes it. */
export default {
  model: 'counter',
  create: () => ({ total: new Int32Array(new SharedArrayBuffer(4)) }),
  attach: ({ total }) => ({
    fetchAdd(n) {
      const before = Atomics.load(total, 0);
      Atomics.store(total, 0, before + n);
      return before;
    },
    read: () => Atomics.load(total, 0),
  }),
};
