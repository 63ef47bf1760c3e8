const WRITER = -1;

/** A reader-writer lock in one word, which holds the number of readers, or -1 for a writer. */
export default {
  model: 'rwlock',
  create: () => ({ holders: new Int32Array(new SharedArrayBuffer(4)) }),
  attach: ({ holders }) => ({
    acquireRead() {
      for (;;) {
        const readers = Atomics.load(holders, 0);
        if (readers === WRITER) Atomics.wait(holders, 0, WRITER);
        else if (Atomics.compareExchange(holders, 0, readers, readers + 1) === readers) return;
      }
    },
    releaseRead() {
      if (Atomics.sub(holders, 0, 1) === 1) Atomics.notify(holders, 0);
    },
    acquireWrite() {
      for (;;) {
        const found = Atomics.compareExchange(holders, 0, 0, WRITER);
        if (found === 0) return;
        Atomics.wait(holders, 0, found);
      }
    },
    releaseWrite() {
      Atomics.store(holders, 0, 0);
      Atomics.notify(holders, 0);
    },
  }),
};
