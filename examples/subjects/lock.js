const FREE = 0;
const HELD = 1;
const CONTENDED = 2;

/** A futex lock that notifies only if someone may be waiting (Drepper, "Futexes Are Tricky"). */
export default {
  model: 'mutex',
  create: () => ({ state: new Int32Array(new SharedArrayBuffer(4)) }),
  attach: ({ state }) => ({
    acquire() {
      if (Atomics.compareExchange(state, 0, FREE, HELD) === FREE) return;
      while (Atomics.exchange(state, 0, CONTENDED) !== FREE) Atomics.wait(state, 0, CONTENDED);
    },
    release() {
      if (Atomics.exchange(state, 0, FREE) === CONTENDED) Atomics.notify(state, 0, 1);
    },
  }),
};
