import lock from './lock.js';

/** The bug: a waiter that wakes takes the lock as if nobody else were waiting, so the next is never woken. */
export default {
  ...lock,
  attach: ({ state }) => ({
    ...lock.attach({ state }),
    acquire() {
      while (Atomics.compareExchange(state, 0, 0, 1) !== 0) {
        if (Atomics.compareExchange(state, 0, 1, 2) !== 0) Atomics.wait(state, 0, 2);
      }
    },
  }),
};
