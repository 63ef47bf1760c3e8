import rwlock from './rwlock.js';

/** The bug: a reader looks for a writer and then counts itself in, and a writer can get in between. */
export default {
  ...rwlock,
  attach: ({ holders }) => ({
    ...rwlock.attach({ holders }),
    acquireRead() {
      while (Atomics.load(holders, 0) === -1) Atomics.wait(holders, 0, -1);
      Atomics.add(holders, 0, 1);
    },
  }),
};
